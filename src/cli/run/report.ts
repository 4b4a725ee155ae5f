import type { RunContext } from "../../monitor/notices.js";
import type { MachineStanding } from "../../monitor/standing.js";
import type { Stepper } from "../../monitor/stepper.js";
import type { RowReader } from "../../records/rows.js";
import { fleetPage } from "../../report/fleet.js";
import { runPage } from "../../report/run/page.js";
import type { RecordFacts } from "../../report/run/setting.js";
import { RunTrace } from "../../report/run/trace.js";
import { writeReport } from "../report.js";
import { columnsFor } from "./feed.js";
import type { ResultSink } from "./results.js";
import type { Watch } from "./watch.js";

/** A live feed may warn for ever, so the page keeps this many warnings and counts the rest. */
const MOST_WARNINGS = 20;

/** Gathers `run --report` as the rows pass. */
export class RunReport {
  private trace: RunTrace | undefined;
  private readonly warnings: string[] = [];
  private unlisted = 0;

  constructor(
    private readonly path: string,
    private readonly subject: string,
    private readonly context: RunContext,
  ) {}

  warn(text: string): void {
    if (this.warnings.length < MOST_WARNINGS) this.warnings.push(text);
    else this.unlisted++;
  }

  /** A record that follows another is numbered on, so that the samples can serve as an axis. */
  sink({ clock }: RowReader, stepper: Stepper): ResultSink {
    this.trace ??= new RunTrace(stepper, this.context);
    const { trace } = this;
    let offset: number | undefined;
    return {
      sample(sample, values) {
        offset ??= Math.max(0, trace.last.sample + 1 - sample) || 0;
        trace.sample(offset + sample, clock ? clock.time : NaN, values);
      },
      row: () => trace.row(),
    };
  }

  /** The page of the one record, or of a fleet with this `ranking`. */
  async write({ reader, by, unwatched }: Watch, ranking: readonly MachineStanding[]): Promise<void> {
    const { path, subject, trace } = this;
    const warnings = [
      ...this.warnings,
      ...(this.unlisted > 0 ? [`Further warnings, not listed: ${this.unlisted}.`] : []),
    ];
    if (by !== undefined) await writeReport(path, fleetPage(ranking, { subject, warnings, unwatched: unwatched.size }));
    else if (trace && reader)
      await writeReport(path, runPage(trace, { ...this.factsOf(reader, trace), warnings }, subject));
  }

  private factsOf(reader: RowReader, { stepper }: RunTrace): Omit<RecordFacts, "warnings"> {
    const { clock, statedRate, table } = reader;
    const columns = [...columnsFor(reader, stepper)];
    const step = clock && clock.column.kind !== "counter" ? clock.timeline.step : NaN;
    return {
      units: columns.map((column) => table.units?.[column] ?? ""),
      sampleRate: statedRate ?? (step > 0 ? 1 / step : undefined),
      // If day and month turned out to be the other way round, the earlier times were wrong.
      time: clock && !clock.stamps.revised ? clock.column : undefined,
    };
  }
}
