/** A vibration monitor's frequencies, block by block, and what it noted about its modes. */
import { effectsOf } from "../../methods/subspace/gains.js";
import { mean } from "../../stats/summary.js";
import { figure, grouped, rounded, section, table } from "../blocks.js";
import { type Content, type Html, html } from "../html.js";
import { pack } from "../packed.js";
import { watchedModes } from "../vibration.js";
import type { Extremes } from "./envelope.js";
import type { Findings } from "./findings.js";
import type { RunTrace } from "./trace.js";

/** Rows of the table of notes. */
const MOST_NOTES = 12;

const middles = ({ low, high }: Extremes): Float64Array => low.map((value, i) => (value + high[i]) / 2);

/** A channel's mean over each step of the estimates, as far as its envelope tells. */
function meansOf({ signals, estimates }: RunTrace, channel: number): Float64Array {
  const [values, places] = [middles(signals.lane(channel)), signals.bounds("sample")];
  const { low, high } = estimates.bounds("sample");
  let first = 0;
  return low.map((from, step) => {
    while (places.high[first] < from) first++;
    let last = first;
    while (places.low[last] <= high[step]) last++;
    return mean(values.subarray(first, last).filter(Number.isFinite));
  });
}

function conditionFigure(
  title: string,
  labels: [string, string],
  x: Float64Array,
  y: Float64Array,
  healthy: (x: number) => number,
): Html {
  const known = [...x.keys()].filter((k) => Number.isFinite(x[k] + y[k]));
  const points = { x: known.map((k) => rounded(x[k])), y: known.map((k) => rounded(y[k])) };
  const around = (values: number[]): [number, number] => {
    const [least, most] = [Math.min(...values), Math.max(...values)];
    const margin = (most - least || Math.abs(most) || 1) / 20;
    return [least - margin, most + margin];
  };
  const ends = around(points.x);
  const range = around([...points.y, ...ends.map(healthy)]);
  return figure(
    { title, size: "medium" },
    {
      kind: "plot",
      x: { label: labels[0] },
      y: { label: labels[1], range },
      lines: [{ label: "healthy", ink: "grey", x: ends, y: ends.map(healthy) }],
      scatter: { axis: { label: "", range }, groups: [{ label: "blocks", ink: "blue", radius: 3.5, ...points }] },
    },
  );
}

/** Each frequency as it was measured, against time and against each condition. */
export function frequencySection({ trace, setting }: Findings): Content {
  const { file } = trace.stepper;
  const watched = watchedModes(file);
  if (!watched || trace.log.decisions === 0) return undefined;
  const { gains, modes, unit } = watched;
  const centre = (gains.test.kind === "tracked" && gains.test.conditions?.centre) || [];
  const conditions = centre.map((_, j) => meansOf(trace, j));
  const charts = modes.map(({ name, frequency }, i) => {
    const effects = effectsOf(gains, i);
    const effectOf = (j: number, value: number): number => Math.exp(effects[j] * (value - centre[j]) || 0);
    // The estimates are changes from the frequency that the block's conditions lead one to expect.
    const measured = middles(trace.estimates.lane(3 * i)).map((change, k) =>
      conditions.reduce((product, values, j) => product * effectOf(j, values[k]), frequency * (1 + change)),
    );
    const title = setting.labelOf(name);
    const inTime = figure(
      { title, note: `frequency, ${unit}`, size: "small" },
      { kind: "strip", grid: "estimates", values: { low: pack(measured) }, level: { value: frequency, ink: "grey" } },
    );
    const against = conditions.flatMap((values, j) => {
      if (!values.some((value, k) => Number.isFinite(value + measured[k]))) return [];
      const input = file.inputs[j];
      return conditionFigure(
        `${title} against ${input}`,
        [input, unit],
        values,
        measured,
        (x) => frequency * effectOf(j, x),
      );
    });
    return { inTime, against };
  });
  const against = charts.flatMap((chart) => chart.against);
  return section(
    "Frequencies",
    `As each block measured them. The grey line is the healthy value${against.length > 0 ? ", or how it follows a condition" : ""}.`,
    charts.map(({ inTime }) => inTime),
    against.length > 0 && html`<div class="grid">${against}</div>`,
  );
}

/** What moved in the alarms, and which modes were lost or new, with the commonest first. */
export function noteSection({ trace, setting }: Findings): Content {
  const unit = watchedModes(trace.stepper.file)?.unit;
  const rows = [...trace.notes.values()]
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_NOTES)
    .map(({ column, item, suspect, count }) => {
      if (column === "moved") return [setting.labelOf(suspect), `its ${item} changed`, grouped(count)];
      if (column === "lost_modes") return [setting.labelOf(item), "lost", grouped(count)];
      return [`about ${item} ${unit}`, "new", grouped(count)];
    });
  const lead = "A mode may be lost or new only because the forces changed, so neither raises an alarm by itself.";
  return (
    rows.length > 0 && section("What changed", lead, table(["Mode, sensor or element", "Finding", ">Blocks"], rows))
  );
}
