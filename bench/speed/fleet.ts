/** Ten thousand machines in one process, against one machine with as many rows. Their rows take turns, which is the worst order. */
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { designMonitor } from "faultcone";
import { writeMonitor } from "faultcone/node";
import { BIN, type Figure, megabytes, REPORT_PEAK } from "../figure.js";
import { widePlant } from "../wide-plant.js";

const MACHINES = 10_000;
const SAMPLES = 200;
const CHANNELS = 7;
/** The machine whose rows are compared with those that it gets alone. */
const CHECKED = 7777;

function run(folder: string, line: string): { seconds: number; bytes: number } {
  const runs = [0, 1].map(() => {
    rmSync(join(folder, "state"), { force: true });
    const start = performance.now();
    const args = ["--import", REPORT_PEAK, BIN, "run", "monitor.json", ...line.split(" ")];
    const { status, stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
    if (status !== 0) throw new Error(`The run failed:\n${stderr}`);
    return { seconds: (performance.now() - start) / 1000, bytes: 1024 * Number(/peak (\d+)/.exec(stderr)?.[1]) };
  });
  return runs.reduce((a, b) => (b.seconds < a.seconds ? b : a));
}

export async function measure(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), "faultcone-"));
  const path = (name: string): string => join(folder, name);
  try {
    await writeMonitor(path("monitor.json"), await designMonitor(widePlant(20_000, CHANNELS, 1)));
    const { names, columns } = widePlant(MACHINES * SAMPLES, CHANNELS, 2);
    const cells = (row: number): string => `${columns.map((column) => column[row].toPrecision(6))}`;
    const lines = (count: number, line: (i: number) => string): string =>
      Array.from({ length: count }, (_, i) => `${line(i)}\n`).join("");
    writeFileSync(path("one.csv"), `time,${names}\n`);
    writeFileSync(path("fleet.csv"), `time,${names},machine\n`);
    for (let t = 0; t < SAMPLES; t++) {
      appendFileSync(
        path("one.csv"),
        lines(MACHINES, (i) => `${t * MACHINES + i},${cells(t * MACHINES + i)}`),
      );
      appendFileSync(
        path("fleet.csv"),
        lines(MACHINES, (m) => `${t},${cells(m * SAMPLES + t)},m${m}`),
      );
    }
    writeFileSync(path("alone.csv"), `time,${names}\n${lines(SAMPLES, (t) => `${t},${cells(CHECKED * SAMPLES + t)}`)}`);

    const one = run(folder, "one.csv -o results.csv");
    const saved = run(folder, "fleet.csv --by machine -o results.csv --state state");
    const fleet = run(folder, "fleet.csv --by machine -o results.csv");
    run(folder, "alone.csv -o own.csv");
    const rowsIn = (name: string): string[] => readFileSync(path(name), "utf8").trimEnd().split("\n").slice(1);
    const among = rowsIn("results.csv").filter((line) => line.endsWith(`,m${CHECKED}`));
    if (
      among.join() !==
      rowsIn("own.csv")
        .map((line) => `${line},m${CHECKED}`)
        .join()
    ) {
      throw new Error("A machine got other rows in the fleet than alone.");
    }
    const rate = ({ seconds }: { seconds: number }): string =>
      `${Math.round((MACHINES * SAMPLES) / seconds / 1000)},000 samples/s`;
    return [
      {
        work: "10,000 machines of 7 channels, 200 samples each, CSV to CSV",
        ours: rate(fleet),
        peer: `One machine ${rate(one)}`,
        result: `${(one.seconds / fleet.seconds).toFixed(2)} of it`,
        target: "≥ 0.5",
        met: fleet.seconds <= 2 * one.seconds,
      },
      {
        work: "… peak memory, without and with `--state`",
        ours: `${megabytes(fleet.bytes)}, ${megabytes(saved.bytes)}`,
        peer: `One machine ${megabytes(one.bytes)}`,
        target: "< 500 MB",
        met: Math.max(fleet.bytes, saved.bytes) < 500e6,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
