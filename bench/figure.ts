import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** One row of the benchmark's table. Times come from one run on one machine, so ratios are what carries over. */
export interface Figure {
  work: string;
  /** Our time or memory, with its unit. */
  ours: string;
  /** The peer's name and figure. */
  peer?: string;
  /** The ratio or other figure that is judged, such as "12× faster". */
  result?: string;
  target?: string;
  met?: boolean;
}

/** The built command. */
export const BIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));

/** For `node --import`: the process ends by saying "peak" and its most resident memory in KiB. */
export const REPORT_PEAK = `data:text/javascript,import{peakMemory}from"${new URL("peak-memory.js", import.meta.url)}";process.on("exit",()=>console.error("peak",peakMemory()/1024))`;

export const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;

/** Seconds with a fitting unit. */
export function duration(seconds: number): string {
  const [size, unit] = seconds >= 1 ? [1, "s"] : seconds >= 1e-3 ? [1e-3, "ms"] : [1e-6, "µs"];
  return `${Number((seconds / size).toPrecision(3))} ${unit}`;
}

/** The least time of `repeats` calls, in seconds. */
export async function fastest(work: () => unknown, repeats = 3): Promise<number> {
  let least = Infinity;
  for (let i = 0; i < repeats; i++) {
    const start = performance.now();
    await work();
    least = Math.min(least, (performance.now() - start) / 1000);
  }
  return least;
}

/** Our time against a peer's, with the least ratio that is asked for, if any. */
export function speedup(work: string, ours: number, peerName: string, peer: number, least?: number): Figure {
  const ratio = peer / ours;
  return {
    work,
    ours: duration(ours),
    peer: `${peerName} ${duration(peer)}`,
    result: `${Number(ratio.toPrecision(3))}× as fast`,
    ...(least === undefined ? {} : { target: `≥ ${least}×`, met: ratio >= least }),
  };
}

/** The time of a larger case against that of the usual one. */
export function growth(work: string, larger: number, usual: number): Figure {
  return { work, ours: duration(larger), result: `${Number((larger / usual).toPrecision(2))}× as long` };
}

/**
 * Runs bench/peers/SCRIPT on one thread, with `input` as JSON on its stdin, and parses the JSON that it prints.
 * Set PYTHON if Debian's interpreter is not the one with NumPy, SciPy and CVXOPT.
 */
export function runPeer<Result>(script: string, input: unknown): Result {
  // The two variables that are cleared would pin OpenBLAS to older, slower kernels.
  const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...env } = process.env;
  const path = fileURLToPath(new URL(`peers/${script}`, import.meta.url));
  const output = execFileSync(process.env.PYTHON ?? "/usr/bin/python3", [path], {
    input: JSON.stringify(input),
    env: { ...env, OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" },
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return JSON.parse(output);
}
