/** A VARX fit against numpy.linalg.lstsq. Each runs in a process of its own, whose peak memory includes the record. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { designMonitor, identifyVarx } from "faultcone";
import { duration, type Figure, fastest, growth, megabytes, runPeer, speedup } from "../figure.js";
import { noise } from "../noise.js";
import { peakMemory } from "../peak-memory.js";

const SELF = fileURLToPath(import.meta.url);
const PAST = 10;

type Cost = { seconds: number; bytes: number };

function costOf(task: "fit" | "design", rows: number, channels: number): Cost {
  const args = [...process.execArgv, SELF, task, String(rows), String(channels)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
}

export async function measure(): Promise<Figure[]> {
  const ours = costOf("fit", 1e6, 20);
  const peer = runPeer<Cost>("varx.py", { task: "fit", rows: 1e6, channels: 20, past: PAST });
  const share = ours.bytes / peer.bytes;
  return [
    speedup("VARX fit, 1,000,000 rows × 20 channels, p = 10", ours.seconds, "lstsq", peer.seconds, 3),
    {
      work: "… peak memory",
      ours: megabytes(ours.bytes),
      peer: `lstsq ${megabytes(peer.bytes)}`,
      result: `${share.toFixed(3)} of it`,
      target: "≤ 0.2",
      met: share <= 0.2,
    },
    growth("… 10× the rows", costOf("fit", 1e7, 20).seconds, ours.seconds),
    growth("… 10× the channels", costOf("fit", 1e6, 200).seconds, ours.seconds),
    { work: "… a whole default design on it", ours: duration(costOf("design", 1e6, 20).seconds) },
  ];
}

if (process.argv[1] === SELF) {
  const [task, rows, channels] = process.argv.slice(2);
  const record = noise(Number(rows), Number(channels));
  const seconds = await fastest(
    () => (task === "fit" ? identifyVarx(record, { past: PAST }) : designMonitor(record)),
    1,
  );
  console.log(JSON.stringify({ seconds, bytes: peakMemory() }));
}
