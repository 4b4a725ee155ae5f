/** What reading and writing text cost for each row, and whether memory stays flat however long the feed. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { designMonitor } from "../../src/index.js";
import { writeMonitor } from "../../src/node/index.js";
import { chunksOf } from "../../src/records/bytes.js";
import { openTable } from "../../src/records/formats.js";
import { Remarks } from "../../src/records/remarks.js";
import { openRecord } from "../../src/records/shape/open.js";
import { TextWriter } from "../../src/records/text/writer.js";
import { Random } from "../../src/stats/random.js";
import { BIN, duration, type Figure, fastest, REPORT_PEAK } from "../figure.js";

const NAMES = ["a", "b", "c", "d", "e", "f"];
const BLOCK = 10_000;

function linesOf(rows: readonly number[][], digits?: number): string {
  return rows.map((row) => `${row.map((value) => value.toPrecision(digits)).join(",")}\n`).join("");
}

/** Seconds to read a row of six numbers and write one of six results, with no monitor between them. */
async function textCost(rows: readonly number[][], digits?: number): Promise<number> {
  const repeats = 10;
  const bytes = new TextEncoder().encode(`${NAMES}\n${linesOf(rows, digits).repeat(repeats)}`);
  const [writer, comma] = [new TextWriter(), Uint8Array.of(44)];
  const seconds = await fastest(async () => {
    const reading = { source: "the rows", remarks: new Remarks(console.error) };
    const [reader] = (await openRecord(await openTable(chunksOf(bytes), reading, false), reading)).parts.readers;
    const { values } = reader.table;
    do {
      while (reader.next()) {
        // The sample number, a statistic and a threshold, and three flags.
        for (let cell = 0; cell < 6; cell++) {
          writer.number(cell === 0 ? reader.row : cell < 3 ? values[cell] : 0);
          writer.raw(comma);
        }
      }
      writer.take();
    } while (await reader.more());
  }, 20);
  return seconds / (repeats * rows.length);
}

/** The peak resident memory, in MiB, of `faultcone run` with this many rows piped in and their results piped out. */
async function peakMemory(monitor: string, block: string, rows: number): Promise<number> {
  const child = spawn(process.execPath, ["--import", REPORT_PEAK, BIN, "run", monitor, "-"]);
  const feed = [`${NAMES}\n`, ...Array.from({ length: rows / BLOCK }, () => block)];
  child.stdout.resume();
  const [said] = await Promise.all([
    text(child.stderr),
    // A run that fails closes its input; what it said is the better message.
    pipeline(Readable.from(feed), child.stdin).catch(() => {}),
    once(child, "close"),
  ]);
  if (!said.includes(`${rows} samples`)) throw new Error(`The run did not finish:\n${said}`);
  return Number(/peak (\d+)/.exec(said)?.[1]) / 1024;
}

export async function measure(): Promise<Figure[]> {
  const random = new Random(1);
  const rows = Array.from({ length: BLOCK }, () => NAMES.map(() => random.normal()));
  const folder = mkdtempSync(join(tmpdir(), "faultcone-"));
  try {
    const monitor = join(folder, "monitor.json");
    const columns = Object.fromEntries(NAMES.map((name, j) => [name, rows.map((row) => row[j])]));
    await writeMonitor(monitor, await designMonitor(columns, { inputs: "a,b", past: 2, window: 10 }));
    const block = linesOf(rows, 10);
    const [short, long] = [await peakMemory(monitor, block, 1e6), await peakMemory(monitor, block, 1e7)];
    return [
      { work: "CSV in and out, per row of 6 channels with 10 digits", ours: duration(await textCost(rows, 10)) },
      { work: "The same with all 17 digits", ours: duration(await textCost(rows)) },
      {
        work: "Peak memory of `run`, from 1 to 10 million piped rows",
        ours: `${short.toFixed(0)} to ${long.toFixed(0)} MiB`,
        result: `${(long / short).toFixed(2)}×`,
        target: "≤ 1.2×",
        met: long <= 1.2 * short,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
