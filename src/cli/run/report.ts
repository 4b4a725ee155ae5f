import type { RunContext } from "../../monitor/notices.js";
import type { Stepper } from "../../monitor/stepper.js";
import type { RowReader } from "../../records/rows.js";
import { runPage } from "../../report/run/page.js";
import type { RecordFacts } from "../../report/run/setting.js";
import { RunTrace } from "../../report/run/trace.js";
import { writeReport } from "../report.js";
import { columnsFor } from "./feed.js";
import type { ResultSink } from "./results.js";

/** A live feed may warn for ever, so the page keeps this many warnings and counts the rest. */
const MOST_WARNINGS = 20;

/** Gathers `run --report` as the rows pass. */
export class RunReport {
  private readonly trace: RunTrace;
  private readonly warnings: string[] = [];
  private unlisted = 0;

  constructor(
    private readonly path: string,
    private readonly subject: string,
    stepper: Stepper,
    context: RunContext,
  ) {
    this.trace = new RunTrace(stepper, context);
  }

  warn(text: string): void {
    if (this.warnings.length < MOST_WARNINGS) this.warnings.push(text);
    else this.unlisted++;
  }

  /** A record that follows another is numbered on, so that the samples can serve as an axis. */
  sink({ clock }: RowReader): ResultSink {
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

  write(reader: RowReader): Promise<void> {
    return writeReport(this.path, runPage(this.trace, this.factsOf(reader), this.subject));
  }

  private factsOf(reader: RowReader): RecordFacts {
    const { clock, statedRate, table } = reader;
    const columns = [...columnsFor(reader, this.trace.stepper)];
    const step = clock && clock.column.kind !== "counter" ? clock.timeline.step : NaN;
    return {
      units: columns.map((column) => table.units?.[column] ?? ""),
      sampleRate: statedRate ?? (step > 0 ? 1 / step : undefined),
      // If day and month turned out to be the other way round, the earlier times were wrong.
      time: clock && !clock.stamps.revised ? clock.column : undefined,
      warnings: [...this.warnings, ...(this.unlisted > 0 ? [`Further warnings, not listed: ${this.unlisted}.`] : [])],
    };
  }
}
