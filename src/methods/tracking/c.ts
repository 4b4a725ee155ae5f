import { renamed } from "../c/fragment.js";
import { cNumber } from "../c/syntax.js";
import { relationsPart } from "../lasting/c.js";
import { LIMIT_SDS, QUICK } from "../lasting/gains.js";
import type { Checks } from "./informed.js";
import { CORRELATION } from "./informed.js";

/** stage.ts in C. */

import type { StageShape } from "../../core/stage.js";
import { type CFragment, joinFragments, type Table } from "../c/fragment.js";
import { hasLeverage, innovationPart } from "../c/innovations.js";
import { c, when } from "../c/syntax.js";
import type { TrackingGains } from "./gains.js";

/** Each gain's log posterior is its offset plus its evidence times the squared components. */
function posteriorTables(walks: TrackingGains["walks"]): Table[] {
  const members = walks.flatMap((walk) =>
    walk.gains.map(({ rate, prior }) => {
      const excess = walks.flatMap((other) => other.strengths.map((size) => (other === walk ? (rate * size) ** 2 : 0)));
      return {
        evidence: excess.map((v) => v / (1 + v) / 2),
        offset: excess.reduce((sum, v) => sum - Math.log1p(v) / 2, Math.log(prior)),
      };
    }),
  );
  return [
    [
      "projections",
      walks.flatMap((walk) => walk.projection),
      "The components of the window that a moving fault stirs.",
    ],
    ["evidence", members.map(({ evidence }) => evidence), "What their squares add to each gain's log posterior."],
    ["log_priors", [members.map(({ offset }) => offset)], "The part of it that does not depend on the data."],
  ];
}

const WEIGH = c`
/* The posterior probability of each gain of the bank. */
static void weigh_bank(Estimator *e)
{
    double largest = -DBL_MAX, total = 0.0;
    multiply(COMPONENTS, ESTIMATOR_WIDTH, projections, e->innovations, e->components);
    for (int i = 0; i < COMPONENTS; i++) e->components[i] *= e->components[i];
    for (int h = 0; h < BANK_SIZE; h++) {
        e->weights[h] = log_priors[h] + dot(COMPONENTS, evidence + h * COMPONENTS, e->components);
        largest = fmax(largest, e->weights[h]);
    }
    for (int h = 0; h < BANK_SIZE; h++) {
        e->weights[h] = exp(fmax(-200.0, e->weights[h] - largest)); /* The floor avoids subnormal numbers. */
        total += e->weights[h];
    }
    for (int h = 0; h < BANK_SIZE; h++) e->weights[h] /= total;
}`;

function modelErrorPart({ sizes }: TrackingGains, width: number): Partial<CFragment> {
  return {
    tables: sizes ? [["prior_sizes", [sizes], "The typical size of each fault."]] : [],
    fields: [["mixed", width, "Scratch: the mixture of one fault's gains"]],
    code: c`
/* The gains take the model as exact. This is the variance that its error adds to the estimate of fault j. */
static double mixture_error(Estimator *e, int j)
{
    for (int i = 0; i < ESTIMATOR_WIDTH; i++) {
        e->mixed[i] = 0.0;
        for (int h = 0; h < BANK_SIZE; h++) e->mixed[i] += e->weights[h] * bank[(h * FAULTS + j) * ESTIMATOR_WIDTH + i];
    }
    return model_error(ESTIMATOR_LENGTH, ESTIMATOR_SIZE, ESTIMATOR_RANK, e->mixed, e->regressors);
}`,
  };
}

function readingCode({ filter, sizes }: TrackingGains): string {
  const robust = hasLeverage(filter);
  const shrinks = robust && sizes;
  return c`
/* The mean and spread of the bank's estimates, each weighed by how well its rate of change explains the window. */
static bool estimator_read(Estimator *e, double *estimate, double *sd)
{
    if (!estimator_is_full(e)) return false;
    weigh_bank(e);
    multiply(BANK_SIZE * FAULTS, ESTIMATOR_WIDTH, bank, e->innovations, e->candidates);
    for (int j = 0; j < FAULTS; j++) {
        double mean = 0.0, variance = 0.0;
        for (int h = 0; h < BANK_SIZE; h++) mean += e->weights[h] * e->candidates[h * FAULTS + j];
        for (int h = 0; h < BANK_SIZE; h++) {
            const double apart = e->candidates[h * FAULTS + j] - mean;
            variance += e->weights[h] * (bank_variances[h * FAULTS + j] + apart * apart);
        }
        ${when(robust && !shrinks, "variance += mixture_error(e, j);")}
        ${when(
          shrinks,
          `const double error = mixture_error(e, j);
        const double kept = 1.0 / (1.0 + error / (prior_sizes[j] * prior_sizes[j]));
        mean *= kept;
        variance = kept * kept * variance + kept * error;`,
        )}
        estimate[j] = mean;
        sd[j] = sqrt(variance);
    }
    return true;
}`;
}

/** informed.ts, around the functions of the tracking estimator. */
function informedPart({ lasting, faults, effects, errors }: Checks, channels: number): CFragment {
  return joinFragments(relationsPart("estimator", lasting, channels), {
    tables: [
      [
        "checks",
        faults.map((fault, r) => [fault, errors[r], ...effects[r]]),
        "Per relation: the fault that it corrects, that one's error, and every fault's effect.",
      ],
    ],
    fields: [["misfits", faults.length, "The average of what the estimates leave of each residual"]],
    code: c`
static void estimator_interrupt(Estimator *e)
{
    tracking_interrupt(e);
    e->started = false;
    clear(ESTIMATOR_RELATIONS, e->misfits);
}

static void estimator_push(Estimator *e, const double *sample)
{
    tracking_push(e, sample);
    estimator_relate(e, sample, NULL);
}

/* Holds the slow part of a sensor's estimate to what the other channels imply. Call it once for each sample. */
static bool estimator_read(Estimator *e, double *estimate, double *sd)
{
    if (!tracking_read(e, estimate, sd)) return false;
    for (int r = 0; r < ESTIMATOR_RELATIONS; r++) {
        const double misfit = e->residuals[r] - dot(FAULTS, checks + r * (2 + FAULTS) + 2, estimate);
        e->misfits[r] = ${QUICK} * e->misfits[r] + (1.0 - ${QUICK}) * misfit;
    }
    for (int r = 0; r < ESTIMATOR_RELATIONS; r++) {
        const int j = (int)checks[r * (2 + FAULTS)];
        const double own = checks[r * (2 + FAULTS) + 1] * sd[j];
        const double other = (estimator_relations[r * RELATION_SIZE + SLOW_LIMIT] + e->allowances[r]) / ${cNumber(LIMIT_SDS)};
        const double shared = ${CORRELATION} * own * other;
        estimate[j] += fmax(0.0, fmin(1.0, (own * own - shared) / (own * own + other * other - 2.0 * shared))) * e->misfits[r];
    }
    return true;
}`,
  });
}

export function trackingToC(gains: TrackingGains, shape: StageShape): CFragment {
  const plain = plainPart(gains, shape);
  return gains.checks
    ? joinFragments(renamed(plain, "estimator", "tracking"), informedPart(gains.checks, shape.channels.length))
    : plain;
}

function plainPart(gains: TrackingGains, shape: StageShape): CFragment {
  const { filter, horizon, walks } = gains;
  const bank = walks.flatMap((walk) => walk.gains);
  const components = walks.flatMap((walk) => walk.strengths).length;
  const weighing: CFragment = {
    constants: [
      ["ESTIMATOR_WIDTH", "(ESTIMATOR_LENGTH * ESTIMATOR_SIZE)", "Values in the estimator's window"],
      ["BANK_SIZE", bank.length, "Gains in the bank"],
      ["COMPONENTS", components, "Rows of projections"],
    ],
    tables: [
      ["bank", bank.flatMap(({ gain }) => gain), "A gain for each rate at which faults may move; a row per fault."],
      ["bank_variances", bank.map(({ variance }) => variance), "The variance of each one's error."],
      ...posteriorTables(walks),
    ],
    fields: [
      ["components", components, "Scratch: the squared components"],
      ["weights", bank.length, "Scratch: the probability of each gain"],
      ["candidates", bank.length * shape.faults, "Scratch: the estimates of each gain"],
    ],
    code: WEIGH,
  };
  return joinFragments(
    innovationPart("estimator", filter, horizon, shape),
    weighing,
    hasLeverage(filter) && modelErrorPart(gains, horizon * filter.whitening.length),
    { code: readingCode(gains) },
  );
}
