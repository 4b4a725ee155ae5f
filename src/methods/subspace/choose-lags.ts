/** The lags with which a block shows a band's modes best, and how long it must be for each. */
import { type Control, checkpoint } from "../../core/progress.js";
import { BlockModes, correlationNeeded } from "../../modal/block-modes.js";
import { withLags } from "../../modal/covariance-stream.js";
import { type FoundModes, lagsNeeded, samplesFor, windowsNeeded } from "../../modal/find-modes.js";
import { covarianceOf, samePole } from "../../modal/mode-fit.js";
import { pairPoles } from "../../modal/pair-modes.js";
import { noiseLevel } from "../../modal/subspace.js";
import { solveFalling } from "../../stats/distributions.js";

/** A block must hold this many periods of a mode. */
const LEAST_PERIODS = 30;
/** Fewer lags are taken if no frequency's variance is more than this many times the best. */
const GOOD_ENOUGH = 1.2;

/** A band's healthy modes as one number of lags shows them. */
export interface View {
  lags: number;
  /** For each mode: the samples that a block needs to show it, the variance of ln ω, and its canonical correlation. */
  needs: number[];
  variances: number[];
  correlations: number[];
}

function viewAt(lags: number, { hankel, modes, conditioning }: FoundModes): View {
  const { channels } = hankel.covariances;
  const block = BlockModes.of(withLags(hankel.covariances, lags));
  const poles = modes.map(({ pole }) => pole);
  const fits = (block?.search(poles) ?? []).filter(
    (fit, i, all) => all.findIndex((other) => samePole(other.pole, fit.pole)) === i,
  );
  const matches = pairPoles(
    poles,
    fits.map(({ pole }) => pole),
  ).map((place) => fits[place] && block?.measure(fits[place], fits[place].sensors));
  const needs = matches.map((match) => {
    if (!match) return Infinity;
    const { correlation, pole } = match;
    const audible = solveFalling((n) => correlationNeeded(noiseLevel(channels, lags, n)), correlation);
    const windows = Math.max(windowsNeeded(channels, lags), (LEAST_PERIODS * 2 * Math.PI) / pole.omega);
    // A mode's strength varies from block to block, so twice the length that it needs on average.
    return samplesFor(Math.max(windows, 2 * audible), lags, conditioning.decimation);
  });
  const variances = matches.map((match) => (match ? covarianceOf(match.influence).get(0, 0) : Infinity));
  return { lags, needs, variances, correlations: matches.map((match) => match?.correlation ?? 0) };
}

/** From the `given` lags, or the fewest that hold the band's model, up to those with which it was found. */
export async function viewsOf(found: FoundModes, given: number | undefined, control: Control): Promise<View[]> {
  const { channels, lags: most } = found.hankel.covariances;
  const views: View[] = [];
  for (
    let lags = given ?? lagsNeeded(channels, found.order);
    views.at(-1)?.lags !== most;
    lags = Math.ceil(1.4 * lags)
  ) {
    await checkpoint(control, "Choosing the lags");
    views.push(viewAt(Math.min(lags, most), found));
  }
  return views;
}

/** Of the views that show the most modes in `block` samples, the quickest that is nearly as precise as any. */
export function bestView(views: readonly View[], block: number, { hankel, order }: FoundModes): View {
  const shown = (view: View): number => view.needs.filter((need) => need <= block).length;
  const fullest = views.filter((view) => shown(view) === Math.max(...views.map(shown)));
  const best = (i: number): number => Math.min(...fullest.map(({ variances }) => variances[i]));
  const loss = ({ variances, needs }: View): number =>
    Math.max(...variances.map((variance, i) => (needs[i] <= block ? variance / best(i) : 1)));
  const least = Math.min(...fullest.map(loss));
  const good = fullest.filter((view) => loss(view) <= GOOD_ENOUGH * least);
  // Twice the lags that the model needs leave room for modes that only other forces bring out.
  const roomy = 2 * lagsNeeded(hankel.covariances.channels, order);
  return good.find(({ lags }) => lags >= roomy) ?? good[good.length - 1];
}
