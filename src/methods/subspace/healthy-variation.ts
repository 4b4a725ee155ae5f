/** The healthy modes, from their values in each block: their mean, what the conditions do to it, and their wander. */
import { Matrix, tabulate } from "../../linalg/matrix.js";
import { apply, dot, multiply } from "../../linalg/products.js";
import { pseudoInverse, scaleColumns } from "../../linalg/spectral.js";
import { chiSquareTail } from "../../stats/distributions.js";
import { mean, median, rootMeanSquare } from "../../stats/summary.js";
import { WANDER_CORRELATION } from "./two-sample-test.js";

/** No sensor's gain is steadier than this, so a smaller change of shape is not evidence of damage. */
const LEAST_SHAPE_WANDER = 1e-3;
/** Nor is any clock steadier than this. */
const LEAST_POLE_WANDER = 1e-5;
/** Wander is believed only if chance gives so much scatter less often than this. */
const SIGNIFICANCE = 1e-4;
/** Noise gives an n×m matrix a singular value of √n + √m, and this much more less often than once in 1,000. */
const FACTOR_MARGIN = 1.5;
/** Degrees of freedom that each common factor needs. */
const BLOCKS_PER_FACTOR = 2;
/** Rounds of alternating least squares. A factor that is clear enough to be kept has settled long before. */
const ROUNDS = 20;

/** One mode in one healthy block. */
export interface Reading {
  block: number;
  theta: number[];
  covariance: Matrix;
  degrees: number;
}

export interface Variation {
  /** θ at the mean conditions, its covariance and that one's degrees of freedom. */
  theta: number[];
  covariance: Matrix;
  degrees: number;
  /** ∂θ/∂x for the standardised conditions x, a row for each parameter. */
  slopes: number[][];
  /** The change in ln ω for one standard deviation of each factor that the modes share. */
  loadings: number[];
  /** The standard deviation of what is left of each parameter, beyond its error bars. */
  wander: number[];
}

/** One parameter of one mode, regressed over the blocks. */
interface Regression {
  coefficients: number[];
  residuals: number[];
  variances: number[];
  /** The residuals' degrees of freedom. */
  freedom: number;
}

/** Least squares on each block's `regressors`. Only blocks that show the mode poorly count for less. */
function estimator(readings: readonly Reading[], regressors: readonly number[][]): { Z: Matrix; gain: Matrix } {
  const variances = readings.map(({ covariance }) => covariance.get(0, 0));
  const usual = median(variances);
  const weights = variances.map((variance) => Math.sqrt(usual / Math.max(usual, variance)));
  const Z = new Matrix(readings.map(({ block }) => regressors[block]));
  return { Z, gain: scaleColumns(pseudoInverse(scaleColumns(Z.transpose(), weights).transpose()), weights) };
}

function regress(readings: readonly Reading[], { Z, gain }: ReturnType<typeof estimator>, j: number): Regression {
  const coefficients = apply(
    gain,
    readings.map(({ theta }) => theta[j]),
  );
  return {
    coefficients,
    residuals: apply(Z, coefficients).map((fitted, k) => readings[k].theta[j] - fitted),
    // An estimated variance makes a ratio's square larger than χ² by Student's ν/(ν − 2).
    variances: readings.map(({ covariance, degrees }) => covariance.get(j, j) * (1 + 2 / degrees)),
    freedom: Math.max(0, Z.rows - Z.columns),
  };
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Cochran's Q. */
function scatterOf(fits: readonly Regression[]): number {
  return sum(fits.flatMap(({ residuals, variances }) => residuals.map((value, k) => value ** 2 / variances[k])));
}

function isOverdispersed(fits: readonly Regression[]): boolean {
  const freedom = sum(fits.map((fit) => fit.freedom));
  return freedom >= 1 && chiSquareTail(scatterOf(fits), freedom) < SIGNIFICANCE;
}

/** A few blocks seldom show the whole of a variance. */
const widening = (freedom: number): number => 1 + 8 / (freedom + 1);

function excessOf({ residuals, variances, freedom }: Regression): number {
  if (freedom < 1) return 0;
  return Math.sqrt(Math.max(0, dot(residuals, residuals) / freedom - mean(variances)) * widening(freedom));
}

/** The frequencies, regressed on each block's `regressors`. */
interface FactorFit {
  regressors: number[][];
  fits: Regression[];
}

/**
 * One more regressor, which nobody logged: the score of each block on the factor that best explains what is left of
 * the frequencies. It is a principal component, by alternating least squares since modes may be missing from blocks.
 * Scores have unit variance and are uncorrelated with the other regressors.
 */
function withFactor(modes: readonly Reading[][], before: FactorFit): FactorFit {
  const Z = new Matrix(before.regressors);
  const projection = multiply(Z, pseudoInverse(Z));
  const scatters = before.fits.map((fit) => scatterOf([fit]));
  let loadings = scatters.map((scatter) => Number(scatter === Math.max(...scatters)));
  let [fit, scores] = [before, before.regressors.map(() => 0)];
  for (let round = 0; round < ROUNDS; round++) {
    const [evidence, weights] = [scores.map(() => 0), scores.map(() => 0)];
    fit.fits.forEach(({ residuals, variances }, i) => {
      for (const [k, { block }] of modes[i].entries()) {
        evidence[block] += (loadings[i] * residuals[k]) / variances[k];
        weights[block] += loadings[i] ** 2 / variances[k];
      }
    });
    const stepped = scores.map((score, b) => score + (evidence[b] / weights[b] || 0));
    const fresh = apply(projection, stepped).map((known, b) => stepped[b] - known);
    scores = fresh.map((score) => score / rootMeanSquare(fresh) || 0);
    const regressors = before.regressors.map((row, b) => [...row, scores[b]]);
    fit = { regressors, fits: modes.map((readings) => regress(readings, estimator(readings, regressors), 0)) };
    loadings = fit.fits.map(({ coefficients }) => coefficients[Z.columns]);
  }
  // The scores use up one reading in each block, mostly that of the mode which says most about them.
  const says = fit.fits.map(({ variances }, i) => loadings[i] ** 2 / median(variances));
  const fits = fit.fits.map((own, i) => {
    const kept = before.fits[i].freedom / Math.max(1, own.freedom + 1);
    return { ...own, freedom: own.freedom * Math.max(0, kept - says[i] / sum(says)) };
  });
  return { ...fit, fits };
}

/** Adds factors while each explains more than the largest component of the scatter that it leaves would. */
function withFactors(modes: readonly Reading[][], logged: FactorFit): FactorFit {
  const n = logged.regressors.length - logged.regressors[0].length;
  const edge = (Math.sqrt(n) + Math.sqrt(modes.length) + FACTOR_MARGIN) ** 2;
  let fit = logged;
  for (let count = 1; count < modes.length && count * BLOCKS_PER_FACTOR <= n && scatterOf(fit.fits) > edge; count++) {
    const next = withFactor(modes, fit);
    const left = scatterOf(next.fits);
    if (!(scatterOf(fit.fits) - left > edge * Math.max(1, left / sum(next.fits.map(({ freedom }) => freedom))))) break;
    fit = next;
  }
  return fit;
}

/**
 * Fits θ = θ₀ + slopes·x + loadings·s + wander + error, for each block's standardised `conditions` x and unknown
 * factors s. A `given` wander of the frequencies replaces the one that they show.
 */
export function healthyVariation(
  modes: readonly Reading[][],
  conditions: readonly number[][],
  given?: number,
): Variation[] {
  const regressors = conditions.map((x) => [1, ...x]);
  const logged = regressors[0].length;
  const estimators = modes.map((readings) => estimator(readings, regressors));
  const plain = modes.map((readings, i) => readings[0].theta.map((_, j) => regress(readings, estimators[i], j)));
  const unexplained = { regressors, fits: plain.map(([frequency]) => frequency) };
  const { fits } = given === undefined ? withFactors(modes, unexplained) : unexplained;
  const isDrifting = isOverdispersed(fits);
  const spare = Math.max(1, regressors.length - logged);

  return modes.map((readings, i) => {
    const own = [fits[i], ...plain[i].slice(1)];
    const wander = own.map((fit, j) => {
      const seen = (j === 0 && isDrifting) || isOverdispersed([fit]) ? excessOf(fit) : 0;
      const share = j === 0 && given !== undefined ? given * Math.sqrt(1 - WANDER_CORRELATION) : seen;
      return Math.max(j < 2 ? LEAST_POLE_WANDER : LEAST_SHAPE_WANDER, share);
    });
    const learnt = fits[i].coefficients
      .slice(logged)
      .map((loading) => loading * Math.sqrt((widening(spare) * regressors.length) / spare));
    const weights = estimators[i].gain.getRow(0).map((weight) => weight ** 2);
    const covariance = tabulate(own.length, own.length, (j, k) =>
      sum(readings.map((reading, b) => weights[b] * reading.covariance.get(j, k))),
    );
    // A loading is known as well as the mean is, and its error counts as much in a usual block.
    covariance.set(0, 0, covariance.get(0, 0) * (1 + learnt.length));
    return {
      theta: own.map(({ coefficients }) => coefficients[0]),
      covariance,
      degrees: sum(weights) ** 2 / sum(readings.map(({ degrees }, b) => weights[b] ** 2 / degrees)),
      slopes: own.map(({ coefficients }) => coefficients.slice(1, logged)),
      loadings: given === undefined ? learnt : [given * Math.sqrt(WANDER_CORRELATION)],
      wander,
    };
  });
}
