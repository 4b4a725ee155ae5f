import { loadSolver } from "../../convex/index.js";
import { InputError } from "../../core/errors.js";
import { checkpoint } from "../../core/progress.js";
import { brief } from "../../core/text.js";
import type { VarxModel } from "../../identify/varx-model.js";
import type { Matrix } from "../../linalg/matrix.js";
import { multiplyTransposed } from "../../linalg/products.js";
import { biasAndVariance } from "../../stats/summary.js";
import type { ChannelFault } from "../channels.js";
import type { Curve } from "../designed.js";
import type { CommonSettings } from "../options.js";
import { chooseGammaF2, gammaF2At, PLACES } from "./choose-gamma.js";
import { layOut } from "./choose-horizon.js";
import { constantResponse, errorModel, type HorizonModel } from "./error-model.js";
import { middleGammaZ2, RobustDesigner } from "./offline.js";
import { inRunningOrder, ResidualWindow } from "./residual-window.js";

type Runs = readonly (readonly Float64Array[])[];

/** Places in the range of γ_z². The last is past its end, where the curves are flat. */
const SIGNAL_PLACES = [0.01, 0.05, 0.15, 0.3, 0.5, 0.75, 1, 1.5];
/** Longer records are thinned evenly to about this many windows. */
const MOST_WINDOWS = 5000;

/** What a gain estimates on the healthy runs, an array per fault. */
function healthyEstimates({ filter, inputs, horizon }: HorizonModel, G: Matrix, healthy: Runs): number[][] {
  const outputs = filter.whitening.length;
  const window = new ResidualWindow({ ...filter, leverage: undefined }, inputs, outputs, horizon, G.rows);
  const [gain, sample] = [inRunningOrder(G, horizon), new Float64Array(inputs + outputs)];
  const stride = Math.ceil(healthy.reduce((sum, run) => sum + run[0].length, 0) / MOST_WINDOWS);
  const estimates = Array.from({ length: G.rows }, (): number[] => []);
  let windows = 0;
  for (const run of healthy) {
    window.interrupt();
    for (let k = 0; k < run[0].length; k++) {
      for (let i = 0; i < sample.length; i++) sample[i] = run[i][k];
      window.push(sample);
      if (!window.full || windows++ % stride !== 0) continue;
      window.apply(gain);
      for (const [i, series] of estimates.entries()) series.push(window.mean[i]);
    }
  }
  if (estimates[0].length > 1) return estimates;
  throw new InputError(`No stretch of healthy rows is longer than the horizon of ${horizon}. Shorten --horizon.`);
}

/** Bias, variance and RMSE over all the faults, when each is a constant 1 on top of the healthy runs. */
function performance(layout: HorizonModel, G: Matrix, healthy: Runs): number[] {
  const recovered = multiplyTransposed(G, constantResponse(layout)).sum("row");
  const estimates = healthyEstimates(layout, G, healthy);
  return biasAndVariance(estimates.map((series, i) => series.map((value) => value + recovered[i] - 1)));
}

/**
 * The trade-offs of the offline design, as in Fig. 4 of Wan et al.: against γ_f², with γ_z² by the rule (54), and
 * against γ_z². `healthy` are unbroken runs of healthy samples in the model's units, each one array per channel.
 */
export async function horizonCurves(
  model: VarxModel,
  faults: readonly ChannelFault[],
  healthy: Runs,
  settings: CommonSettings,
): Promise<Curve[]> {
  if (model.past === 0) throw new InputError("With a VARX order of 0 the estimator has nothing to tune. Raise --past.");
  const { layout } = layOut(model, faults, settings);
  const method = settings.solver === "scs" ? "scs" : "newton";
  const designer = new RobustDesigner(errorModel(layout), await loadSolver(), method, { signal: settings.signal });
  const { gammaF2: chosen } = await chooseGammaF2(designer, layout, settings);
  const tried = [...PLACES, 0.7, 0.9].map((place) => designer.feasibleGammaF2(gammaF2At(designer, place)));
  const gammas = [...new Set([...tried, chosen])].sort((a, b) => a - b);

  const [againstF, againstZ]: number[][][] = [[], []];
  const progress = (): Promise<void> =>
    checkpoint(
      settings,
      "Tracing the trade-offs",
      (againstF.length + againstZ.length) / (gammas.length + SIGNAL_PLACES.length),
    );
  for (const gammaF2 of gammas) {
    await progress();
    const range = await designer.signalRange(gammaF2);
    const { gain } = await designer.mixedNorm(range, middleGammaZ2(range));
    againstF.push([gammaF2, ...performance(layout, gain, healthy)]);
  }
  const range = await designer.signalRange(chosen);
  for (const place of SIGNAL_PLACES) {
    await progress();
    const gammaZ2 = range.least + place * (range.most - range.least);
    againstZ.push([gammaZ2, ...performance(layout, (await designer.mixedNorm(range, gammaZ2)).gain, healthy)]);
  }
  const title = `Offline estimator on a constant fault of ${settings.textbook ? "1" : "1 standard deviation"}, against`;
  const columns = ["bias", "variance", "rmse"];
  return [
    { title: `${title} γ_f²`, columns: ["gammaF2", ...columns], rows: againstF },
    { title: `${title} γ_z², at γ_f² = ${brief(chosen)}`, columns: ["gammaZ2", ...columns], rows: againstZ },
  ];
}
