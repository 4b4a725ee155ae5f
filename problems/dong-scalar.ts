/**
 * Dong, Verhaegen and Gustafsson (2012), §IV-A: y = 2u + e, identified from two samples at u = 0.001 and then used at
 * u = 2. The gain is almost unknown, and only the robust statistic is χ² with one degree of freedom.
 */
import { designMonitor, identifyVarx, simulate } from "faultcone";

const RUNS = 10_000;
/** The 99.9% point of χ² with one degree of freedom, as in the paper. */
const BOUND = 10.828;

const plant = { A: [[0]], B: [[0]], C: [[0]], D: [[2]], Q: 0, R: 1, inputs: ["u"], outputs: ["y"] };
const options = { inputs: "u", past: 0, feedthrough: true };
const average = (values: number[]): number => values.reduce((a, b) => a + b) / values.length;
const above = (values: number[]): string =>
  `${(100 * average(values.map((value) => Number(value > BOUND)))).toFixed(2)}%`;

// The paper takes σe = 1 as known, so its statistics are formed here from the identified gain and its variance.
async function trial(run: number) {
  const model = await identifyVarx(simulate(plant, { samples: 2, input: 0.001, seed: run }), options);
  const [[gain]] = model.markovParameters;
  const [[variance]] = model.regressorPrecision;
  const residual = simulate(plant, { samples: 1, input: 2, seed: RUNS + run }).columns[1][0] - 2 * gain;
  return { error: gain - 2, nominal: residual ** 2, robust: residual ** 2 / (1 + 4 * variance) };
}
const trials = await Promise.all(Array.from({ length: RUNS }, (_, run) => trial(run)));
const [robust, nominal] = [trials.map((found) => found.robust), trials.map((found) => found.nominal)];

// A monitor must estimate σe too. It gets 200 samples, at an input that leaves the gain just as uncertain.
async function monitored(detector: "varx" | "varx-nominal"): Promise<number[]> {
  const statistics: number[] = [];
  for (let run = 0; run < RUNS / 5; run++) {
    const healthy = simulate(plant, { samples: 200, input: 0.0001, seed: run });
    const monitor = await designMonitor(healthy, { ...options, detector, window: 1, textbook: true });
    statistics.push(monitor.run(simulate(plant, { samples: 1, input: 2, seed: RUNS + run })).statistic[0]);
  }
  return statistics;
}

console.table({
  "variance of the gain": { ours: average(trials.map(({ error }) => error ** 2)).toExponential(2), paper: "5e+5" },
  "mean of the robust statistic": { ours: average(robust).toFixed(3), paper: "1" },
  "robust above 10.8": { ours: above(robust), paper: "0.1%" },
  "nominal above 10.8": { ours: above(nominal), paper: "nearly all" },
  "robust monitor above 10.8": { ours: above(await monitored("varx")), paper: "" },
  "nominal monitor above 10.8": { ours: above(await monitored("varx-nominal")), paper: "" },
});
