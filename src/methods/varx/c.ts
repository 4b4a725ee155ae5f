import { BEST_CHANNEL } from "./c-isolation.js";

/** stage.ts in C. */

import type { StageShape } from "../../core/stage.js";
import { type CDetector, type CFragment, type CShape, joinFragments } from "../c/fragment.js";
import { hasLeverage, innovationPart } from "../c/innovations.js";
import { c, cNumber, when } from "../c/syntax.js";
import { isolationPart } from "./c-isolation.js";
import type { VarxGains } from "./gains.js";
import { biasDirections, outputDirections } from "./gains.js";

const SLIDE_COVARIANCE = c`
    /* S = I + v'v over the weighted regressors v. It moves up and left, and gains a last row. */
    const int last = DETECTOR_LENGTH - 1;
    double *row = d->covariance + last * DETECTOR_LENGTH;
    for (int t = 0; t < last; t++) {
        copy(t + 1, d->covariance + (t + 1) * DETECTOR_LENGTH + 1, d->covariance + t * DETECTOR_LENGTH);
    }
    multiply(DETECTOR_LENGTH, DETECTOR_RANK, d->regressors, d->regressors + last * DETECTOR_RANK, row);
    row[last] += 1.0;`;

function covariancePart(length: number): Partial<CFragment> {
  return {
    fields: [
      ["covariance", length * length, "S, the innovations' covariance in time: its lower triangle"],
      ["factor", length * length, "Scratch: the Cholesky factor of S"],
    ],
    code: c`
/* S fails to factor only for signals some 1e8 times their healthy size. The identity then stands in. */
static void factor_covariance(Detector *d)
{
    if (cholesky(DETECTOR_LENGTH, d->covariance, d->factor)) return;
    for (int i = 0; i < DETECTOR_LENGTH * DETECTOR_LENGTH; i++) {
        d->factor[i] = i % (DETECTOR_LENGTH + 1) == 0 ? 1.0 : 0.0;
    }
}`,
  };
}

function biasPart(gains: VarxGains, weights: number[], { channels, outputs }: StageShape): Partial<CFragment> {
  return {
    tables: [
      [
        "bias_directions",
        biasDirections(gains, channels.length),
        "Where a lasting bias on each channel moves the innovation.",
      ],
      ["bias_weights", [weights], "Gives the test of each bias the common threshold."],
    ],
    fields: [
      ["level", gains.window, "Scratch: a constant, made white in time"],
      ["mean", outputs, "Scratch: the innovations along it"],
    ],
    code: c`
/* The largest weighted likelihood ratio of a bias on one channel that fills the window. */
static double largest_bias(Detector *d)
{
    double largest = 0.0;
    for (int t = 0; t < DETECTOR_LENGTH; t++) d->level[t] = 1.0;
    ${when(hasLeverage(gains.filter), "solve_lower(DETECTOR_LENGTH, d->factor, d->level);")}
    multiply(OUTPUTS, DETECTOR_LENGTH, d->white, d->level, d->mean);
    for (int j = 0; j < CHANNELS; j++) {
        const double bias = dot(OUTPUTS, bias_directions + j * OUTPUTS, d->mean);
        largest = fmax(largest, bias_weights[j] * bias * bias);
    }
    return largest / dot(DETECTOR_LENGTH, d->level, d->level);
}`,
  };
}

/** The window of innovations, made white, and each output's part of it. */
export function whiteWindowPart(gains: VarxGains, shape: StageShape, eachOutput = true): CFragment {
  const robust = hasLeverage(gains.filter);
  return joinFragments(
    innovationPart("detector", gains.filter, gains.window, shape, robust ? SLIDE_COVARIANCE : ""),
    robust && covariancePart(gains.window),
    {
      fields: [["white", shape.outputs * gains.window, "Scratch: the innovations, a row per output, white in time"]],
      code: c`
static void whiten_window(Detector *d)
{
    ${when(robust, "factor_covariance(d);")}
    for (int i = 0; i < OUTPUTS; i++) {
        double *row = d->white + i * DETECTOR_LENGTH;
        for (int t = 0; t < DETECTOR_LENGTH; t++) row[t] = d->innovations[t * OUTPUTS + i];
        ${when(robust, "solve_lower(DETECTOR_LENGTH, d->factor, row);")}
    }
}`,
    },
    eachOutput && {
      tables: [["output_directions", outputDirections(gains), "Where an error in each output moves the innovation."]],
      code: c`
/* The part of the window's energy that lies in the direction of output j, with no sample counting for more than cap. */
static double output_energy(const Detector *d, int j, double cap)
{
    double energy = 0.0;
    for (int t = 0; t < DETECTOR_LENGTH; t++) {
        double along = 0.0;
        for (int i = 0; i < OUTPUTS; i++) {
            along += output_directions[j * OUTPUTS + i] * d->white[i * DETECTOR_LENGTH + t];
        }
        energy += fmin(along * along, cap);
    }
    return energy;
}`,
    },
  );
}

function statisticPart({ outputWeight, biasWeights }: VarxGains): Partial<CFragment> {
  return {
    constants: outputWeight
      ? [["OUTPUT_WEIGHT", cNumber(outputWeight), "Gives the test of one output the common threshold"]]
      : [],
    code: c`
/* The energy of the whitened window: Dong, Verhaegen and Gustafsson (2012), eq. (39). NAN until it is full. */
static double detector_statistic(Detector *d)
{
    if (!detector_is_full(d)) return NAN;
    whiten_window(d);
    double statistic = dot(OUTPUTS * DETECTOR_LENGTH, d->white, d->white);
    ${when(outputWeight, "for (int j = 0; j < OUTPUTS; j++) statistic = fmax(statistic, OUTPUT_WEIGHT * output_energy(d, j, DBL_MAX));")}
    ${when(biasWeights, "statistic = fmax(statistic, largest_bias(d));")}
    return statistic;
}`,
  };
}

export function varxToC(gains: VarxGains, shape: CShape): CDetector {
  const part = joinFragments(
    whiteWindowPart(gains, shape, shape.namesSuspect || gains.outputWeight !== undefined),
    gains.biasWeights && biasPart(gains, gains.biasWeights, shape),
    statisticPart(gains),
    shape.namesSuspect && isolationPart(gains, shape),
    shape.namesSuspect && { code: BEST_CHANNEL },
  );
  return { ...part, suspects: shape.channels };
}
