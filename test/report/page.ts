/** Reads a report's text, without a browser. */
import { unpack } from "../../src/report/packed.js";

const dataOf = (page, role) =>
  Array.from(
    page.matchAll(new RegExp(`<script type="application/json" class="${role}">(.*?)</script>`, "g")),
    (match) => JSON.parse(match[1]),
  );

export const verdictOf = (page) => page.match(/<h1>(.*)<\/h1>/)[1];
export const toneOf = (page) => page.match(/<header class="(\w+)">/)[1];
export const headingsOf = (page) => Array.from(page.matchAll(/<h2>(.*?)<\/h2>/g), (match) => match[1]);

/** Each figure's chart, by title. */
export function chartsOf(page) {
  const titles = Array.from(page.matchAll(/<figcaption><b>(.*?)<\/b>/g), (match) => match[1]);
  return new Map(dataOf(page, "chart").map((chart, i) => [titles[i], chart]));
}

export const timelineOf = (page) => dataOf(page, "timeline")[0];

/** The buckets of the decisions, each with its place and its share of alarms. */
export function decisionBuckets(page) {
  const { grids, shares } = timelineOf(page);
  const [last, alarm] = [unpack(grids.decisions.last), unpack(shares.alarm)];
  return unpack(grids.decisions.first).map((first, i) => ({ first, last: last[i], alarm: alarm[i] }));
}

export const largest = (values) => values.filter(Number.isFinite).reduce((a, b) => Math.max(a, b));
export const highestOf = ({ values }) => largest(unpack(values.high ?? values.low));

/** Named columns as CSV. */
export function csvOf(columns) {
  const arrays = Object.values<ArrayLike<number | string>>(columns);
  const header = Object.keys(columns).map((name) => `"${name.replaceAll('"', '""')}"`);
  return `${[header, ...Array.from(arrays[0], (_, k) => arrays.map((array) => array[k]))].join("\n")}\n`;
}
