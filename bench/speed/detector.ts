/** The robust detector from CSV file to CSV file, start-up included, against NumPy in memory; and its growth. */
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type DesignOptions, designMonitor, type SignalRecord, simulate } from "faultcone";
import { writeMonitor } from "faultcone/node";
import { vtolFeedback as feedback, wanVtol } from "../../problems/plants/vtol.js";
import { BIN, duration, type Figure, fastest, growth, runPeer, speedup } from "../figure.js";
import { noise } from "../noise.js";

/** Enough that starting the process, which is timed too, is a small part. */
const ROWS = 4_000_000;
const TEXTBOOK = { inputs: "u1,u2", detector: "varx", past: 10, window: 10, textbook: true } as const;

const flight = (samples: number, seed: number) => simulate(wanVtol, { feedback, excitation: 1, samples, seed });

function rowsOf({ columns }: SignalRecord, from: number, to: number): number[][] {
  return Array.from({ length: to - from }, (_, k) => columns.map((column) => column[from + k]));
}

async function perSample(healthy: SignalRecord, record: SignalRecord, options: DesignOptions): Promise<number> {
  const monitor = await designMonitor(healthy, { ...TEXTBOOK, ...options });
  return (await fastest(() => monitor.run(record))) / record.rows;
}

async function fileToFile(healthy: SignalRecord, record: SignalRecord, designs: DesignOptions[]): Promise<number[]> {
  const folder = mkdtempSync(join(tmpdir(), "faultcone-"));
  const [monitor, input, output] = ["monitor.json", "record.csv", "results.csv"].map((name) => join(folder, name));
  try {
    writeFileSync(input, `${record.names}\n`);
    for (let from = 0; from < ROWS; from += 50_000) {
      const lines = rowsOf(record, from, from + 50_000).map((row) => `${row.map((value) => value.toPrecision(10))}\n`);
      appendFileSync(input, lines.join(""));
    }
    const times = [];
    for (const options of designs) {
      await writeMonitor(monitor, await designMonitor(healthy, options));
      const run = () => execFileSync(process.execPath, [BIN, "run", monitor, input, "-o", output], { stdio: "ignore" });
      times.push((await fastest(run)) / ROWS);
    }
    return times;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function measure(): Promise<Figure[]> {
  const [healthy, record, short] = [flight(1010, 1), flight(ROWS, 2), flight(20_000, 2)];
  const job = {
    healthy: rowsOf(healthy, 0, 1010),
    record: rowsOf(short, 0, short.rows),
    // As long a run as ours, so that a shared machine's quick and slow spells fall on both alike.
    repeats: 50,
    inputs: 2,
    past: 10,
    window: 10,
  };
  const peer = runPeer<{ seconds: number; last: number }>("varx.py", { task: "detector", ...job });
  const last = (await designMonitor(healthy, TEXTBOOK)).run(short).statistic[short.rows - 1];
  if (!(Math.abs(last / peer.last - 1) < 1e-8)) throw new Error(`NumPy gave ${peer.last}, and we gave ${last}.`);

  const [textbook, calibrated] = await fileToFile(healthy, record, [TEXTBOOK, { ...TEXTBOOK, textbook: false }]);
  const base = await perSample(healthy, flight(200_000, 2), {});
  return [
    speedup("Robust detector, window 10, per sample, CSV to CSV", textbook, "NumPy in memory", peer.seconds, 4),
    speedup("… with the default's further tests", calibrated, "NumPy in memory", peer.seconds),
    { work: "… in memory", ours: duration(base) },
    growth("… 10× the window", await perSample(healthy, short, { window: 100 }), base),
    growth("… 10× the channels", await perSample(noise(6000, 60), noise(5000, 60, 2), { inputs: "1-20" }), base),
  ];
}
