/**
 * Wan et al., §7: fault estimation on the VTOL aircraft, far from where it was identified (η = 15), and the trade-off
 * of their Fig. 4. The paper shows plots without figures, so its findings are printed beside ours in words.
 * An argument sets the number of identifications behind the trade-off.
 */
import { designMonitor, designMonitorFromPlant, type Monitor, simulate } from "faultcone";
import { vtolFeedback as feedback, wanVtol } from "./plants/vtol.js";

const [IDENTIFICATIONS, SAMPLES, ONSET] = [10, 1000, 52];
const PAPER = { detector: "none", textbook: true, horizon: 30 } as const;
const FROM_DATA = { ...PAPER, inputs: "u1,u2", past: 10, hankelColumns: 10 } as const;

const healthy = (seed: number) => simulate(wanVtol, { feedback, excitation: 1, samples: 1010, seed });

/** The squared length of the mean error, and the variance about it, on the paper's faults with the reference at η. */
function errors(monitor: Monitor, eta: number, seed: number): { squaredBias: number; variance: number } {
  const faults = [
    { fault: monitor.faults[0], values: (sample: number) => Math.sin(0.1 * Math.PI * (sample - 1)), start: ONSET },
    { fault: monitor.faults[1], size: 1, start: ONSET },
  ];
  const record = simulate(wanVtol, { feedback, input: eta, faults, samples: ONSET + SAMPLES, seed: 1000 + seed });
  const { estimates } = monitor.run(record);
  const total = { squaredBias: 0, variance: 0 };
  for (const name of monitor.faults) {
    const misses = estimates[name].estimate
      .map((value, k) => value - record.faults[name][k - monitor.delay])
      .slice(ONSET);
    const bias = misses.reduce((sum, miss) => sum + miss) / SAMPLES;
    total.squaredBias += bias ** 2;
    total.variance += misses.reduce((sum, miss) => sum + (miss - bias) ** 2, 0) / SAMPLES;
  }
  return total;
}

/** Bias, variance and RMSE, pooled over the monitors. */
function performance(monitors: readonly Monitor[], eta: number): number[] {
  const found = monitors.map((monitor, i) => errors(monitor, eta, i + 1));
  const [squaredBias, variance] = (["squaredBias", "variance"] as const).map(
    (key) => found.reduce((sum, entry) => sum + entry[key], 0) / found.length,
  );
  return [Math.sqrt(squaredBias), variance, Math.sqrt(squaredBias + variance)];
}

function line(label: string, cells: readonly (string | number)[], remark = ""): void {
  const shown = cells.map((cell) => (typeof cell === "number" ? cell.toFixed(2) : cell).padStart(10));
  console.log(`${label.padEnd(16)}${shown.join("")}   ${remark}`.trimEnd());
}

const METHODS = [
  ["Alg0 exact", undefined],
  ["Alg1 nominal", { estimator: "nominal" }],
  ["Alg2 offline", { estimator: "offline" }],
  ["Alg3 online", { estimator: "online", onlineThreshold: 300 }],
] as const;
const CASES = [
  { title: "Actuator", estimate: "u1,u2", paper: ["unbiased", "bias above the fault", "robust", "robust"] },
  {
    title: "Sensor",
    estimate: "y1,y2",
    paper: ["unbiased", "bias above the fault", "poor", "much less bias than Alg2"],
  },
];

for (const { title, estimate, paper } of CASES) {
  console.log(`${title} faults at η = 15, over ${IDENTIFICATIONS} identifications`);
  line("", ["bias", "variance", "RMSE", "at η = 0"], "paper");
  for (const [i, [label, method]] of METHODS.entries()) {
    const monitors = [];
    for (let seed = 1; seed <= IDENTIFICATIONS; seed++) {
      monitors.push(
        await (method
          ? designMonitor(healthy(seed), { ...FROM_DATA, ...method, estimate })
          : designMonitorFromPlant(wanVtol, { ...PAPER, estimator: "nominal", estimate })),
      );
    }
    line(label, [...performance(monitors, 15), performance(monitors, 0)[2]], paper[i]);
  }
  console.log();
}

const ETAS = [0, 1, 2, 5, 10, 15, 30];
const TRADE_OFF_IDENTIFICATIONS = Number(process.argv[2] ?? 3);
const options = { ...FROM_DATA, estimator: "offline", estimate: "u1,u2" } as const;
const records = Array.from({ length: TRADE_OFF_IDENTIFICATIONS }, (_, i) => healthy(i + 1));
const leasts: number[] = [];
for (const record of records) leasts.push(Number((await designMonitor(record, options)).summary.figures.gammaF2Min));

console.log(
  `Alg2 on actuator faults against γ_f², over ${TRADE_OFF_IDENTIFICATIONS} identifications: variance, then RMSE.`,
);
console.log("Paper: variance falls with γ_f², and the least RMSE moves to a larger γ_f² as η grows.");
line("mean γ_f²", ["variance", ...ETAS.map((eta) => `η=${eta}`)]);
const best = ETAS.map(() => ({ gammaF2: NaN, rmse: Infinity }));
for (const place of [0.003, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9]) {
  const gammas = leasts.map((least) => least + place * (1 - least));
  const monitors = [];
  for (const [i, record] of records.entries())
    monitors.push(await designMonitor(record, { ...options, gammaF2: gammas[i] }));
  const gammaF2 = gammas.reduce((sum, gamma) => sum + gamma) / gammas.length;
  const variance = monitors.reduce((sum, { summary }) => sum + Number(summary.figures.variance), 0) / monitors.length;
  const found = ETAS.map((eta) => performance(monitors, eta));
  for (const [i, [, , rmse]] of found.entries()) if (rmse < best[i].rmse) best[i] = { gammaF2, rmse };
  line(gammaF2.toFixed(3), [variance, ...found.map(([, , rmse]) => rmse)]);
}
line("best γ_f²", ["", ...best.map(({ gammaF2 }) => gammaF2)]);
