import type { Solver } from "../../convex/index.js";
import { loadSolver } from "../../convex/index.js";
import { InputError } from "../../core/errors.js";
import { checkpoint } from "../../core/progress.js";
import { listed } from "../../core/text.js";
import { withLags } from "../../modal/covariance-stream.js";
import { type FoundModes, lagsNeeded, samplesFor, windowsNeeded } from "../../modal/find-modes.js";
import { correlationNeeded, type ModeMatch, matchModes } from "../../modal/match-modes.js";
import { type Pole, sensorsByMotion } from "../../modal/mode.js";
import { covarianceOf } from "../../modal/mode-fit.js";
import { noiseLevel } from "../../modal/subspace.js";
import { solveFalling } from "../../stats/distributions.js";
import { type BlockDesign, chooseBlock, spanOf } from "./choose-block.js";
import type { WatchedMode } from "./gains.js";
import { healthyVariation } from "./healthy-variation.js";
import type { VibrationSettings } from "./options.js";
import type { VibrationData } from "./recording.js";

/** A shape is watched at no more sensors than this, since a block can estimate only so large a covariance. */
const MOST_SENSORS = 8;
/** A block must hold this many periods of a mode. */
const LEAST_PERIODS = 30;
/** Fewer lags are taken if no frequency's variance is more than this many times the best. */
const GOOD_ENOUGH = 1.2;

/** The healthy modes as one number of lags shows them. */
interface View {
  lags: number;
  matches: (ModeMatch | undefined)[];
  /** For each mode, the samples that a block needs to show it. */
  needs: number[];
  /** For each mode, the variance of its log frequency. */
  variances: number[];
}

function viewAt(
  lags: number,
  found: FoundModes,
  modes: readonly WatchedMode[],
  others: readonly Pole[],
  solver?: Solver,
): View {
  const { covariances } = found.hankel;
  const matches = matchModes(withLags(covariances, lags), modes, others, solver);
  const needs = matches.map((match) => {
    if (!match) return Infinity;
    const { correlation, pole } = match;
    const audible = solveFalling((n) => correlationNeeded(noiseLevel(covariances.channels, lags, n)), correlation);
    const windows = Math.max(windowsNeeded(covariances.channels, lags), (LEAST_PERIODS * 2 * Math.PI) / pole.omega);
    // A mode's strength varies from block to block, so twice the length that it needs on average.
    return samplesFor(Math.max(windows, 2 * audible), lags, found.conditioning.decimation);
  });
  const variances = matches.map((match) => (match ? covarianceOf(match.influence).get(0, 0) : Infinity));
  return { lags, matches, needs, variances };
}

/** Of the views that show the most modes in `block` samples, the quickest that is nearly as precise as any. */
function bestView(views: readonly View[], block: number, roomy: number): View {
  const shown = (view: View): number => view.needs.filter((need) => need <= block).length;
  const fullest = views.filter((view) => shown(view) === Math.max(...views.map(shown)));
  const best = (i: number): number => Math.min(...fullest.map(({ variances }) => variances[i]));
  const loss = ({ variances, needs }: View): number =>
    Math.max(...variances.map((variance, i) => (needs[i] <= block ? variance / best(i) : 1)));
  const least = Math.min(...fullest.map(loss));
  const good = fullest.filter((view) => loss(view) <= GOOD_ENOUGH * least);
  return good.find(({ lags }) => lags >= roomy) ?? good[good.length - 1];
}

function candidateLags({ hankel, order }: FoundModes, given: number | undefined): number[] {
  const { channels, lags: most } = hankel.covariances;
  const lags: number[] = [];
  for (let p = given ?? lagsNeeded(channels, order); p < most; p = Math.ceil(1.4 * p)) lags.push(p);
  return [...lags, most];
}

const poleOf = ({ omega, damping, real, imaginary }: Pole): Pole => ({ omega, damping, real, imaginary });

/**
 * The default test. It watches the modes that a block can show: with `order`, the strongest order/2 of them.
 * Their healthy values come from the same lags as a block's will, so that any bias is the same in both.
 */
export async function designTwoSample(
  found: FoundModes,
  data: VibrationData,
  settings: VibrationSettings,
): Promise<BlockDesign> {
  const all = found.modes.map(({ pole }, i) => ({
    ...poleOf(pole),
    name: `mode${i + 1}`,
    sensors: sensorsByMotion(pole).slice(0, MOST_SENSORS),
  }));
  const views: View[] = [];
  for (const lags of candidateLags(found, settings.lags)) {
    await checkpoint(settings, "Choosing the lags");
    views.push(viewAt(lags, found, all, found.tones));
  }
  const least = Math.min(...views.flatMap(({ needs }) => needs));
  if (least === Infinity) {
    throw new InputError(`The modes of ${data.source} are too near the noise to be monitored. Record for longer.`);
  }
  // Twice the lags that the model needs leave room for modes that only other forces bring out.
  const roomy = 2 * lagsNeeded(data.names.length, found.order);
  const longest = settings.block ?? Math.max(least, data.rows / 3);
  const best = bestView(views, longest, roomy);
  const solver = settings.solver === "scs" ? settings.solver : undefined;
  const { lags, matches, needs, variances } = solver
    ? viewAt(best.lags, found, all, found.tones, await loadSolver())
    : best;
  const block = chooseBlock(settings.block, least, Math.max(...needs.filter((need) => need <= longest)), data);

  const watched = matches
    .flatMap((match, i) => (match && needs[i] <= block ? [{ i, ...match }] : []))
    .sort((a, b) => b.correlation - a.correlation)
    .slice(0, Math.floor((settings.order ?? Infinity) / 2))
    .sort((a, b) => a.i - b.i);
  const modes = watched.map(({ i, pole }) => ({ ...all[i], ...poleOf(pole) }));
  const others = [...all.filter((_, i) => !watched.some((mode) => mode.i === i)), ...found.tones].map(poleOf);
  const { decimation } = found.conditioning;
  const { wander, warnings } = await healthyVariation(data, { modes, others, lags, block, decimation }, settings);
  const errors = watched.map(({ influence, degrees }, k) => ({
    covariance: covarianceOf(influence).to2DArray(),
    degrees,
    wander: wander[k],
  }));

  const weak = all.filter((_, i) => needs[i] > block).map(({ name }) => name);
  const enough = Math.max(...all.map((_, i) => Math.min(...views.map((view) => view.needs[i]))));
  const cure = enough < 1e9 && enough > block ? ` A block of ${spanOf(enough, data)} would show more.` : "";
  return {
    lags,
    block,
    modes,
    test: { kind: "two-sample", falseAlarmRate: settings.falseAlarmRate, errors, others, solver },
    precision: watched.map(({ i }, k) => Math.sqrt(variances[i] * (1 + data.rows / block) + wander[k][0] ** 2)),
    warnings: [
      ...(weak.length > 0 ? [`Too weak or slow to be watched in one block: ${listed(weak)}.${cure}`] : []),
      ...warnings,
    ],
  };
}
