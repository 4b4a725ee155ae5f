/** The subspace design on a long record. It runs in a process of its own, whose peak memory is then its own too. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { designMonitor, type SignalRecord, simulate } from "faultcone";
import { duration, type Figure } from "../figure.js";
import { peakMemory } from "../peak-memory.js";

const [SAMPLES, CHANNELS] = [1_000_000, 8];
const [MOST_SECONDS, MOST_MEGABYTES] = [20, 500];

/** Eight modes with 1% damping, from 0.04 to 0.32 cycles per sample: too high for decimation to save any work. */
function longRecord(): SignalRecord {
  const states = Array.from({ length: 2 * CHANNELS }, (_, i) => i);
  const A = states.map((i) =>
    states.map((j) => {
      const angle = 2 * Math.PI * 0.04 * ((i >> 1) + 1);
      return i >> 1 === j >> 1 ? Math.exp(-0.01 * angle) * (i === j ? Math.cos(angle) : (j - i) * Math.sin(angle)) : 0;
    }),
  );
  const C = states
    .slice(0, CHANNELS)
    .map((c) => states.map((j) => (j & 1 ? 0 : Math.sin((Math.PI * (c + 1) * (j + 1)) / (2 * CHANNELS + 1)))));
  return simulate({ A, C, Q: 1, R: 1, sampleTime: 0.01 }, { samples: SAMPLES });
}

async function designOnce(): Promise<{ seconds: number; megabytes: number; modes: number }> {
  const record = longRecord();
  const start = performance.now();
  const { summary } = await designMonitor(record, { detector: "subspace" });
  return {
    seconds: (performance.now() - start) / 1000,
    megabytes: peakMemory() / 1e6,
    modes: Number(summary.figures.order) / 2,
  };
}

const self = fileURLToPath(import.meta.url);
if (process.argv[1] === self) console.log(JSON.stringify(await designOnce()));

export async function measure(): Promise<Figure[]> {
  const output = execFileSync(process.execPath, ["--import", "tsx", self], { encoding: "utf8" });
  const { seconds, megabytes, modes }: Awaited<ReturnType<typeof designOnce>> = JSON.parse(output);
  const work = "Subspace design on 1,000,000 samples × 8 channels";
  const complete = modes === CHANNELS;
  return [
    {
      work,
      ours: duration(seconds),
      result: `${modes} of ${CHANNELS} modes`,
      target: `< ${MOST_SECONDS} s`,
      met: complete && seconds < MOST_SECONDS,
    },
    {
      work: `${work}: peak memory, with the record`,
      ours: `${Math.round(megabytes)} MB`,
      target: `< ${MOST_MEGABYTES} MB`,
      met: complete && megabytes < MOST_MEGABYTES,
    },
  ];
}
