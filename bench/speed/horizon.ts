// Wan's estimators on the VTOL aircraft (p = 10, L = 30, two faults), beside CVXOPT and NumPy, and as they grow.
import { vtolFeedback, wanVtol } from "../../problems/plants/vtol.js";
import { settingsFrom } from "../../src/design/settings.js";
import { laggedMoments, unscaled } from "../../src/identify/moments.js";
import { fitVarx } from "../../src/identify/varx.js";
import { layOut } from "../../src/methods/horizon/choose-horizon.js";
import { designHorizonFromData } from "../../src/methods/horizon/design.js";
import { biasRoom, errorModel } from "../../src/methods/horizon/error-model.js";
import { createHorizonEstimator, type HorizonGains } from "../../src/methods/horizon/stage.js";
import { median, quantile } from "../../src/stats/summary.js";
import { simulate } from "../../src/systems/simulate.js";
import { duration, type Figure, fastest, runPeer, speedup } from "../figure.js";

const SAMPLES = 2000;

/** The inputs and then the outputs of several separate aircraft, under feedback with a constant or a white reference. */
function fly(aircraft: number, samples: number, reference: { input: number } | { excitation: number }): Float64Array[] {
  const flights = Array.from({ length: aircraft }, (_, i) => {
    return simulate(wanVtol, { samples, seed: samples + i, feedback: vtolFeedback, ...reference }).columns;
  });
  return [...flights.flatMap((flight) => flight.slice(0, 2)), ...flights.flatMap((flight) => flight.slice(2))];
}

/** The paper's experiment, with faults on the first two actuators or sensors. */
function experiment(
  kind: "actuator" | "sensor",
  { aircraft = 1, horizon = 30, solver = "auto" as "auto" | "scs" } = {},
) {
  const shape = { inputs: 2 * aircraft, outputs: 4 * aircraft, past: 10, feedthrough: false };
  const model = fitVarx(
    laggedMoments([fly(aircraft, 1000 * aircraft + 10, { excitation: 1 })], shape.past, unscaled(6 * aircraft)),
    shape,
  );
  const faults = [0, 1].map((i) => ({ name: `f${i + 1}`, channel: i + (kind === "sensor" ? shape.inputs : 0) }));
  const settings = { ...settingsFrom({ textbook: true, horizon, solver }), estimator: "online" as const };
  const columns = fly(aircraft, SAMPLES, { input: 15 });
  const samples = Array.from({ length: SAMPLES }, (_, k) => Float64Array.from(columns, (column) => column[k]));

  /** Seconds for each of `count` estimates, and the last estimate. */
  const run = async (gains: HorizonGains, count = SAMPLES): Promise<{ times: number[]; estimate: Float64Array }> => {
    const estimator = await createHorizonEstimator(gains, shape.inputs, shape.outputs, 2);
    const [estimate, sd] = [new Float64Array(2), new Float64Array(2)];
    const times = samples.slice(-(count + horizon - 1)).map((sample) => {
      const start = performance.now();
      estimator.push(sample);
      estimator.read(estimate, sd);
      return (performance.now() - start) / 1000;
    });
    return { times: times.slice(horizon - 1), estimate };
  };
  const design = () => designHorizonFromData(model, faults, settings);
  return { design, run, samples, layout: layOut(model, faults, settings).layout };
}

/** A speed means nothing unless the answers are the same. */
function requireAgreement(peer: string, theirs: number[], ours: ArrayLike<number>, tolerance: number): void {
  const error = Math.hypot(...theirs.map((value, i) => value - ours[i])) / Math.hypot(...theirs);
  if (!(error <= tolerance)) throw new Error(`${peer} differs from faultcone by ${error}.`);
}

async function againstPeers(kind: "actuator" | "sensor"): Promise<{ figures: Figure[]; design: number; step: number }> {
  const { design, run, samples, layout } = experiment(kind);
  const { gains, summary } = await design();
  const designTime = await fastest(design);
  // Each sample's least time over three passes leaves out other processes, but keeps samples that need more steps.
  const passes = [await run(gains), await run(gains), await run(gains)];
  const times = passes[0].times.map((_, k) => Math.min(...passes.map((pass) => pass.times[k])));
  const [step, tail] = [median(times), quantile(times, 0.99) / median(times)];

  const model = errorModel(layout);
  const { PiF, PiZ, G0 } = model;
  const room = biasRoom(model, Number(summary.figures.gammaF2));
  const peers = runPeer<Record<"numpy" | "online" | "offline", { seconds: number; answer: number[] }>>("horizon.py", {
    ...{ PiF, PiZ, G0, room, ...gains.filter, horizon: gains.horizon, gammaZ2: summary.figures.gammaZ2 },
    ...{ multiplier: gains.online?.multiplier, samples: samples.map((sample) => [...sample]) },
  });
  requireAgreement("NumPy", peers.numpy.answer, passes[0].estimate, 1e-6);
  requireAgreement("CVXOPT on (53)", peers.online.answer, passes[0].estimate, 1e-2);
  requireAgreement("CVXOPT on (43)", peers.offline.answer, gains.gain.flat(), 1e-2);

  const plain = experiment(kind, { solver: "scs" });
  const plainDesign = await fastest(plain.design, 1);
  const plainStep = await run({ ...gains, online: gains.online && { ...gains.online, solver: "scs" } }, 10);
  requireAgreement("SCS", [...plainStep.estimate], passes[0].estimate, 1e-3);

  const [online, offline] = [`Online (53), per sample, ${kind}s`, `Offline design (47) + (48) + (43), ${kind}s`];
  const figures = [
    speedup(online, step, "CVXOPT", peers.online.seconds, 3000),
    speedup(online, step, "NumPy", peers.numpy.seconds, 7),
    speedup(online, step, "`--solver scs`", median(plainStep.times)),
    {
      work: `${online}, 99th percentile`,
      ours: duration(tail * step),
      result: `${tail.toFixed(2)}× the median`,
      target: "≤ 4×",
      met: tail <= 4,
    },
    speedup(offline, designTime, "CVXOPT, (43) alone,", peers.offline.seconds, 3),
    speedup(offline, designTime, "`--solver scs`", plainDesign),
  ];
  return { figures, design: designTime, step };
}

async function growth(
  label: string,
  size: { aircraft?: number; horizon?: number },
  base: { design: number; step: number },
): Promise<Figure[]> {
  const { design, run } = experiment("actuator", size);
  const start = performance.now();
  const { gains } = await design();
  const designTime = (performance.now() - start) / 1000;
  const row = (work: string, seconds: number, before: number): Figure => ({
    work: `${work}, ${label}`,
    ours: duration(seconds),
    result: `${Number((seconds / before).toPrecision(2))}× the time`,
  });
  return [
    row("Offline design", designTime, base.design),
    row("Online (53), per sample", median((await run(gains, 10)).times), base.step),
  ];
}

export async function measure(): Promise<Figure[]> {
  const [actuators, sensors] = [await againstPeers("actuator"), await againstPeers("sensor")];
  return [
    ...actuators.figures,
    ...sensors.figures,
    ...(await growth("10× the horizon", { horizon: 300 }, actuators)),
    ...(await growth("10× the channels", { aircraft: 10 }, actuators)),
  ];
}
