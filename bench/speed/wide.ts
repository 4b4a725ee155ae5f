/** The default monitor on wide plants, from file to file with start-up, against the least that NumPy could do. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { SignalRecord } from "faultcone";
import { BIN, duration, type Figure, fastest, megabytes, runPeer } from "../figure.js";
import { widePlant } from "../wide-plant.js";

const ROWS = 20_000;

function rowsOf({ columns, rows }: SignalRecord): number[][] {
  return Array.from({ length: rows }, (_, t) => columns.map((column) => column[t]));
}

async function timesFor(channels: number, folder: string): Promise<{ design: number; run: number; bytes: number }> {
  for (const [name, seed] of [
    ["healthy.csv", 1],
    ["record.csv", 2],
  ] as const) {
    const record = widePlant(ROWS, channels, seed);
    const lines = rowsOf(record).map((row) => `${row.map((value) => value.toPrecision(6))}\n`);
    writeFileSync(join(folder, name), `${record.names}\n${lines.join("")}`);
  }
  const command = (line: string) => () =>
    execFileSync(process.execPath, [BIN, ...line.split(" ")], { cwd: folder, stdio: "ignore" });
  return {
    design: await fastest(command("design healthy.csv -o monitor.json"), channels > 200 ? 1 : 3),
    run: await fastest(command("run monitor.json record.csv -o results.csv")),
    bytes: statSync(join(folder, "monitor.json")).size,
  };
}

function against(work: string, ours: number, peerName: string, peer: number, most: number): Figure {
  const result = `${Number((ours / peer).toPrecision(2))}× as long`;
  return {
    work,
    ours: duration(ours),
    peer: `${peerName} ${duration(peer)}`,
    result,
    target: `≤ ${most}×`,
    met: ours <= most * peer,
  };
}

export async function measure(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), "faultcone-"));
  try {
    const path = join(folder, "rows.bin");
    writeFileSync(path, Float64Array.from([1, 2].flatMap((seed) => rowsOf(widePlant(ROWS, 200, seed)).flat())));
    const peer = runPeer<{ fitting: number; running: number }>("varx.py", { task: "wide", path, channels: 200 });
    const [middle, narrow, wide] = [
      await timesFor(200, folder),
      await timesFor(50, folder),
      await timesFor(500, folder),
    ];
    return [
      against(
        "Default `design`, 20,000 rows × 200 channels",
        middle.design,
        "One `lstsq` of order 2",
        peer.fitting,
        15,
      ),
      against("… its `run` on as many rows", middle.run, "NumPy loop in memory", peer.running, 3),
      { work: "… `design` at 50 and 500 channels", ours: `${duration(narrow.design)}, ${duration(wide.design)}` },
      {
        work: "… `run` at 50 and 500 channels",
        ours: `${duration(narrow.run)}, ${duration(wide.run)}`,
        result: `${Number((wide.run / narrow.run).toPrecision(2))}× as long`,
        target: "≤ 100×",
        met: wide.run <= 100 * narrow.run,
      },
      {
        work: "… the monitor file at 50, 200 and 500 channels",
        ours: [narrow, middle, wide].map(({ bytes }) => megabytes(bytes)).join(", "),
      },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
