import { type DesignOptions, designMonitor, simulate } from "faultcone";
import { vtolFeedback as feedback, wanVtol } from "../../problems/plants/vtol.js";
import { rootMeanSquare } from "../../src/stats/summary.js";
import { share } from "./data.js";

const START = 52;

/**
 * Wan et al.'s experiment: 1,000 healthy samples, then a sine and a step on two channels with the reference at η.
 * The RMSE is of the error vector, so it adds the two faults' errors; `seeds` identifications are pooled.
 */
export async function vtol(channels: readonly [string, string], eta: number, seeds = 10, options: DesignOptions = {}) {
  const [errors, covered]: [number[], boolean[]] = [[], []];
  for (let seed = 1; seed <= seeds; seed++) {
    const healthy = simulate(wanVtol, { feedback, excitation: 1, samples: 1010, seed });
    const monitor = await designMonitor(healthy, { inputs: "u1,u2", estimate: [...channels], ...options });
    const faults = [
      { fault: channels[0], values: (k: number) => Math.sin(0.1 * Math.PI * (k - 1)), start: START },
      { fault: channels[1], size: 1, start: START },
    ];
    const record = simulate(wanVtol, { feedback, input: eta, faults, samples: 1000, seed: 1000 + seed });
    const { estimates } = monitor.run(record);
    for (let t = START; t < record.rows; t++) {
      const misses = channels.map((name) => estimates[name].estimate[t] - record.faults[name][t - monitor.delay]);
      if (misses.some(Number.isNaN)) continue;
      errors.push(Math.hypot(...misses));
      covered.push(...channels.map((name, j) => Math.abs(misses[j]) <= 1.96 * estimates[name].sd[t]));
    }
  }
  return { rmse: rootMeanSquare(errors), coverage: share(covered) };
}
