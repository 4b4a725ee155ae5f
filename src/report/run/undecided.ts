import { counted } from "../../core/text.js";
import type { Stepper } from "../../monitor/stepper.js";

/** Counts the rows of results that have no decision, by cause. */
export class Undecided {
  private rows = 0;
  private touched = 0;
  private other = 0;

  constructor(private readonly stepper: Pick<Stepper, "alarm" | "badData" | "block" | "file">) {}

  /** Call after each row of results. */
  observe(): void {
    this.rows++;
    if (!Number.isNaN(this.stepper.alarm)) return;
    if (this.stepper.badData === 1) this.touched++;
    else this.other++;
  }

  /** A sentence on a run of this many samples, unless all were decided on. */
  describe(samples: number): string | false {
    const { rows, touched, other } = this;
    const { block, file } = this.stepper;
    const left = samples - rows * block;
    const causes = [
      other > 0 && `${other} ${block > 1 ? "whose test could not be computed" : "while the window first filled"}`,
      touched > 0 && `${touched} for bad samples or gaps`,
    ].filter(Boolean);
    const sentences = [
      causes.length > 0 &&
        `No decision on ${touched + other} of ${counted(rows, block > 1 ? "block" : "row")}: ${causes.join(", ")}.`,
      left > 0 && `No decision on ${counted(left, "sample")} in an unfinished block of ${block}.`,
    ];
    return (file.detector && sentences.filter(Boolean).join(" ")) || false;
  }
}
