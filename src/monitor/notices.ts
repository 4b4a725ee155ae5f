import { brief, counted, listed, percent, shellWord } from "../core/text.js";
import { bridgeCapacity } from "../methods/combined/gains.js";
import type { Stepper } from "./stepper.js";

/** What a person should be told about a run, besides its alarms. */

/** Rounding and extrapolation are mentioned if they held on more than this share of the rows. */
const WORTH_SAYING = 0.25;
/** An alarm is there from the start if it begins within this many decisions, and holds for this share of at least so many. */
const AT_ONCE = 20;
const MOSTLY = 0.5;
const FEWEST_DECISIONS = 50;
/** Of its suspects, those with this share of the votes are named. */
const LEADING_SHARE = 0.1;

/** Sets of faults are mentioned if they were named on this share of the rows in alarm. */
const SEVERAL_SHARE = 0.05;

export interface RunContext {
  /** For a command that can be pasted. */
  monitor: string;
  records: readonly string[];
  /** Whether the monitor's first decision came before this run. */
  resumed?: boolean;
}

export class Notices {
  private rows = 0;
  private decisions = 0;
  private extrapolatedRows = 0;
  /** The decision of the first alarm that no failed sensor explains, and those alarms by suspect. */
  private firstAlarm = Infinity;
  private readonly votes = new Map<string, number>();
  /** The rows in alarm that no single fault fitted, and those of them by each fault that they named. */
  private severalRows = 0;
  private readonly members = new Map<string, number>();
  private readonly failures = new Map<string, { first: number; rows: number }>();
  private readonly roundedRows: Float64Array;
  private readonly steps: Float64Array;

  constructor(
    private readonly stepper: Stepper,
    private readonly context: RunContext = { monitor: "monitor.json", records: ["record.csv"] },
  ) {
    this.roundedRows = new Float64Array(stepper.channels.length);
    this.steps = new Float64Array(stepper.channels.length);
  }

  /** Call after each row of results, with its sample number. */
  observe(sample: number): void {
    const { alarm, suspect, failedSensors, sensors } = this.stepper;
    this.rows++;
    if (this.stepper.lasting?.isExtrapolating) this.extrapolatedRows++;
    if (!Number.isNaN(alarm)) this.decisions++;
    if (alarm === 1 && !failedSensors.includes(suspect)) {
      this.firstAlarm = Math.min(this.firstAlarm, this.decisions);
      this.votes.set(suspect, (this.votes.get(suspect) ?? 0) + 1);
    }
    if (this.stepper.namesSeveral) {
      this.severalRows++;
      for (const name of this.stepper.named) this.members.set(name, (this.members.get(name) ?? 0) + 1);
    }
    for (let i = 0; i < failedSensors.length; i++) {
      const failure = this.failures.get(failedSensors[i]) ?? { first: sample, rows: 0 };
      failure.rows++;
      this.failures.set(failedSensors[i], failure);
    }
    for (let c = 0; sensors && c < this.steps.length; c++) {
      if (sensors.rounding[c] === 0) continue;
      this.roundedRows[c]++;
      this.steps[c] = sensors.rounding[c];
    }
  }

  sentences(): string[] {
    return [
      ...this.fromTheStart(),
      ...this.several(),
      ...this.failed(),
      ...this.ignored(),
      ...this.rounded(),
      ...this.extrapolated(),
    ];
  }

  private fromTheStart(): string[] {
    const { monitor, records, resumed } = this.context;
    const alarms = [...this.votes.values()].reduce((sum, count) => sum + count, 0);
    const isThere =
      this.firstAlarm <= AT_ONCE && this.decisions >= FEWEST_DECISIONS && alarms > MOSTLY * this.decisions;
    if (!isThere || resumed || !this.stepper.file.training) return [];
    const ranked = [...this.votes].sort((a, b) => b[1] - a[1]);
    const names = ranked
      .filter(([, count], i) => i === 0 || count >= LEADING_SHARE * alarms)
      .map(([name]) => `"${name}"`);
    const command = ["faultcone", "design", ...records, "--add-to", monitor, "-o", "wider.json"];
    return [
      `The alarm is there from the first decision on, mostly on ${listed(names, 5)}. Either the fault came before this record, ` +
        `or the plant runs in a way that the healthy data did not show. If it was healthy, teach the monitor: ${command.map(shellWord).join(" ")}`,
    ];
  }

  private several(): string[] {
    const { severalRows, members, votes } = this;
    if (severalRows <= SEVERAL_SHARE * [...votes.values()].reduce((sum, count) => sum + count, 0)) return [];
    const each = [...members].sort((a, b) => b[1] - a[1]).map(([name, rows]) => `"${name}" on ${rows}`);
    return [
      `No single fault fits ${counted(severalRows, "row")} in alarm, which name several (suspects): ${listed(each, 5)}.`,
    ];
  }

  private failed(): string[] {
    if (this.failures.size === 0) return [];
    const each = [...this.failures].map(
      ([name, { first, rows }]) => `"${name}" on ${counted(rows, "row")} from sample ${first}`,
    );
    const cure = this.stepper.bridgesGaps
      ? ` To carry on without an alarm for that, add --ignore ${shellWord([...this.failures.keys()].join(","))}.`
      : "";
    return [
      `Dead or frozen (failed_sensors): ${listed(each, 5)}.${cure}`,
      ...this.costOfLacking([...this.failures.keys()]),
    ];
  }

  private ignored(): string[] {
    const { channels, ignored } = this.stepper;
    const names = ignored.map((c) => channels[c]);
    return names.length > 0 ? [`Ignored, and so not watched: ${listed(names)}.`, ...this.costOfLacking(names)] : [];
  }

  /** What else is lost while these channels are out. */
  private costOfLacking(names: readonly string[]): string[] {
    const { file, channels, bridgesGaps } = this.stepper;
    const gains = file.detector?.gains;
    const most =
      gains?.kind === "combined"
        ? Math.floor(bridgeCapacity(gains, channels.length) / (gains.filter.past + 1))
        : Infinity;
    return [
      !bridgesGaps && "This detector cannot watch the other channels while one is out.",
      file.estimator && "No fault is estimated while a channel is out.",
      names.length > most &&
        `With more than ${counted(most, "channel")} out at once, sudden changes are not tested for.`,
    ].filter((sentence) => typeof sentence === "string");
  }

  private extrapolated(): string[] {
    if (this.extrapolatedRows <= WORTH_SAYING * this.rows) return [];
    return [
      `On ${percent(this.extrapolatedRows / this.rows, 2)} of the rows the inputs stayed at levels that the healthy data did not hold, ` +
        "so a lasting fault there had to be larger to show. If the plant was healthy, add those rows with design --add-to.",
    ];
  }

  private rounded(): string[] {
    const { channels, file } = this.stepper;
    const each = channels.flatMap((name, c) =>
      this.roundedRows[c] > WORTH_SAYING * this.rows
        ? `"${name}" to ${brief(this.steps[c] * (file.scaling?.scale[c] ?? 1))}`
        : [],
    );
    if (each.length === 0) return [];
    const outcome = this.stepper.bridgesGaps
      ? "That was allowed for, so small faults there may pass"
      : "That can raise false alarms";
    return [
      `These values are rounded more coarsely than the healthy data: ${listed(each, 4)}. ${outcome}. Log more digits if you can.`,
    ];
  }
}
