import { foldedFacts } from "../core/facts.js";
import type { Control } from "../core/progress.js";

/** Work that ends sooner than this, in milliseconds, shows no progress. */
const QUIET_TIME = 1000;
const REDRAW_TIME = 100;
/** Lines that are shown of a folded group of facts. */
const IN_VIEW = 3;

let progressShown = false;

function clearProgress(): void {
  if (progressShown) process.stderr.write("\r\x1b[K");
  progressShown = false;
}

/** Text from a file may hold control characters, which a terminal would obey. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}

/** A result, on stdout. */
export function print(text: string): void {
  clearProgress();
  process.stdout.write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  clearProgress();
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** A remark for the person, on stderr. */
export function tell(text: string): void {
  clearProgress();
  process.stderr.write(`${printable(text)}\n`);
}

export function warn(...warnings: readonly string[]): void {
  for (const warning of warnings) tell(`warning: ${warning}`);
}

/** Rows of cells as aligned columns. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = (rows[0] ?? []).map((_, j) => rows.reduce((most, row) => Math.max(most, row[j]?.length ?? 0), 0));
  return rows
    .map((row) =>
      row
        .map((cell, j) => cell.padEnd(widths[j]))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

/** A design's facts, a line each. Of those that come once for each of many channels, it gives the first few. */
export function factTable(facts: readonly { label: string; text: string }[]): string {
  const folds = foldedFacts(facts);
  const rows = facts.flatMap((fact) => {
    const fold = folds.find((group) => group.facts.includes(fact));
    const place = fold?.facts.indexOf(fact) ?? 0;
    if (!fold || place < IN_VIEW) return [[fact.label, fact.text]];
    return place === IN_VIEW ? [["", `… ${fold.title} in all: see --report, or ${fold.figure} in --json`]] : [];
  });
  return table(rows);
}

/** Shows the progress of long work on one line of stderr, if that is a terminal. */
export function terminalProgress(): Control {
  if (!process.stderr.isTTY) return {};
  let nextDraw = performance.now() + QUIET_TIME;
  process.once("exit", clearProgress);
  return {
    onProgress({ stage, fraction }) {
      if (performance.now() < nextDraw) return;
      nextDraw = performance.now() + REDRAW_TIME;
      process.stderr.write(`\r\x1b[K${stage}${fraction === undefined ? "…" : ` ${Math.floor(100 * fraction)}%`}`);
      progressShown = true;
    },
  };
}
