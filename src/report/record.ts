/** The page that draws a log, on which its healthy part can be chosen. */
import { rowNumber, type SignalRecord } from "../records/record.js";
import { withRequested } from "../records/select.js";
import { cautions, figure, folded, grouped, section, tally, tiles } from "./blocks.js";
import type { Grid, Timeline } from "./chart.js";
import { documentOf } from "./document.js";
import { html } from "./html.js";
import { pack } from "./packed.js";
import { spanOf, thinning, zoomControls } from "./run/charts.js";
import { Envelope } from "./run/envelope.js";
import { MOST_BUCKETS, MOST_VALUES } from "./run/trace.js";
import { durationText } from "./time.js";

/** Charts that are in view before the rest are folded away. */
const IN_VIEW = 12;

function envelopeOf(record: SignalRecord): Envelope {
  const { columns, rows, time } = record;
  const envelope = new Envelope(columns.length, Math.min(MOST_BUCKETS, MOST_VALUES / (2 * columns.length)));
  const values = new Float64Array(columns.length);
  const moment = { sample: NaN, time: time?.values.find(Number.isFinite) ?? NaN };
  for (let row = 0; row < rows; row++) {
    for (let j = 0; j < values.length; j++) values[j] = columns[j][row];
    moment.sample = rowNumber(record, row);
    if (time && !Number.isNaN(time.values[row])) moment.time = time.values[row];
    envelope.add(moment, moment, values);
  }
  return envelope;
}

function timelineOf({ time }: SignalRecord, envelope: Envelope): Timeline {
  const [samples, times] = [envelope.bounds("sample"), envelope.bounds("time")];
  const last = times.high.length - 1;
  const rises = times.high[last] > times.low[0] && times.low.every((start, i) => i === 0 || start >= times.high[i - 1]);
  const kind = time && time.kind !== "counter" && rises ? time.kind : "sample";
  const places = kind === "sample" ? samples : times;
  const gridOf = ({ low, high }: typeof places): Grid => ({ first: pack(low, 64), last: pack(high, 64) });
  const none = pack(new Float64Array());
  const empty = { first: none, last: none };
  return {
    kind,
    extent: [places.low[0], places.high[last]],
    grids: { signals: gridOf(places), decisions: empty, estimates: empty },
    shares: { alarm: none, outOfRange: none, badData: none },
    faults: [],
    rows: gridOf(samples),
  };
}

export function recordPage(read: SignalRecord, subject?: string): string {
  const record = withRequested(
    read,
    read.onRequest?.filter(({ name }) => name !== read.time?.name).map(({ name }) => name),
  );
  const { names, units, rows, sampleRate, breaks, warnings } = record;
  const envelope = envelopeOf(record);
  const charts = names.map((name, j) =>
    figure(
      { title: name, note: units?.[j], size: "small" },
      { kind: "strip", grid: "signals", values: spanOf(envelope, j) },
    ),
  );
  const flags = html`<p class="flags">To keep only this stretch: <code data-flag="--rows"></code>
    To leave it out: <code data-flag="--skip"></code></p>`;
  const lead = `Drag across a chart to choose a stretch, and add its flag to those that the log was read with here.${thinning(envelope, "row")}`;
  return documentOf({
    kind: "Record",
    subject,
    verdict: {
      tone: warnings.length > 0 ? "caution" : "neutral",
      label: warnings.length > 0 ? tally(warnings.length, "warning") : "Read",
      sentence: `The log has ${tally(rows, "row")} of ${tally(read.names.length, "channel")}.`,
    },
    body: [
      tiles([
        { label: "Rows", value: grouped(rows) },
        { label: "Step", value: sampleRate ? durationText(1 / sampleRate) : "not known" },
        { label: "Breaks", value: grouped(breaks.length), note: "gaps, backward steps and rows left out" },
      ]),
      warnings.length > 0 && section("Warnings", "", cautions(warnings)),
      html`<div class="timed">${zoomControls(timelineOf(record, envelope), flags)}
        ${section("Signals", lead, charts.slice(0, IN_VIEW), charts.length > IN_VIEW && folded(`${charts.length - IN_VIEW} more`, charts.slice(IN_VIEW)))}</div>`,
    ],
  });
}
