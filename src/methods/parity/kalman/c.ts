/** filter.ts and stage.ts in C. */

import { columnLengths } from "../../../linalg/range.js";
import { type CDetector, type CFragment, type CShape, joinFragments } from "../../c/fragment.js";
import { c, cNumber, when } from "../../c/syntax.js";
import { spanPart } from "../c-span.js";
import { FREEDOM_PENALTY } from "../isolation.js";
import { type KalmanGains, stepsOf } from "./gains.js";

const TRANSIENT = c`
/* Corrects the state, and the spread that its unknown start left in it, by one innovation: Potter's update.
 * Returns the innovation with unit variance. */
static double measure_start(Detector *d, const double *row, double innovation)
{
    clear(UNKNOWNS, d->product);
    for (int i = 0; i < STATES; i++) add_scaled(UNKNOWNS, row[i], d->spread + i * UNKNOWNS, d->product);
    const double variance = 1.0 + dot(UNKNOWNS, d->product, d->product), sd = sqrt(variance);
    for (int i = 0; i < STATES; i++) {
        const double covariance = dot(UNKNOWNS, d->spread + i * UNKNOWNS, d->product);
        d->vector[i] -= covariance * innovation / variance;
        add_scaled(UNKNOWNS, -covariance / (variance + sd), d->product, d->spread + i * UNKNOWNS);
    }
    return innovation / sd;
}

static void move_spread(Detector *d)
{
    clear(STATES * UNKNOWNS, d->moved);
    for (int i = 0; i < STATES; i++) {
        const double *row = kalman_predictor + i * (STATES + CHANNELS);
        for (int j = 0; j < STATES; j++) add_scaled(UNKNOWNS, row[j], d->spread + j * UNKNOWNS, d->moved + i * UNKNOWNS);
    }
    copy(STATES * UNKNOWNS, d->moved, d->spread);
}`;

const filterCode = (hasPrior: boolean): string => c`
/* One step of the Kalman filter. */
static void filter_sample(Detector *d, const double *sample, double *innovation)
{
    ${when(hasPrior, "const bool settles = d->age >= FILLING && d->age < FILLING + d->settling;")}
    copy(CHANNELS, sample, d->vector + STATES);
    for (int i = 0; i < OUTPUTS; i++) {
        const double *row = kalman_whitening + i * (STATES + CHANNELS);
        innovation[i] = dot(STATES + CHANNELS, row, d->vector);
        ${when(hasPrior, "if (settles) innovation[i] = measure_start(d, row, innovation[i]);")}
    }
    multiply(STATES, STATES + CHANNELS, kalman_predictor, d->vector, d->moved);
    copy(STATES, d->moved, d->vector);
    ${when(hasPrior, "if (settles) move_spread(d);")}
}

/* Takes orthonormal rows out of x, and leaves their components in product. */
static void project_out(Detector *d, int rows, int columns, const double *basis, double *x)
{
    multiply(rows, columns, basis, x, d->product);
    for (int i = 0; i < rows; i++) add_scaled(columns, -d->product[i], basis + i * columns, x);
}`;

const pushWithPrior = (
  startsAtZero: boolean,
): string => c`filter_sample(d, sample, slide(FILLING, OUTPUTS, d->innovations));
    if (d->age <= FILLING + d->settling) d->age++;
    if (d->age < FILLING) return;
    if (d->age == FILLING${startsAtZero ? " && d->interrupted" : ""}) {
        /* The first window gives the state, by least squares. */
        project_out(d, UNKNOWNS, FILLING * OUTPUTS, unknown_basis, d->innovations);
        for (int i = 0; i < STATES; i++) d->vector[i] += dot(UNKNOWNS, start_correction + i * UNKNOWNS, d->product);
        copy(STATES * UNKNOWNS, start_correction, d->spread);
        d->settling = SETTLING;
    }`;

const PUSH_AFRESH = c`copy(CHANNELS, sample, slide(FILLING, CHANNELS, d->samples));
    if (d->age < FILLING) d->age++;
    if (d->age < FILLING) return;
    clear(STATES, d->vector);
    for (int t = 0; t < FILLING; t++) filter_sample(d, d->samples + t * CHANNELS, d->innovations + t * OUTPUTS);
    project_out(d, UNKNOWNS, RESIDUAL, unknown_basis, d->innovations);`;

function sizeCode({ without, evaluation, directions }: KalmanGains): string {
  if (directions.length === 0) return "const double size = dot(RESIDUAL, r, r);";
  if (without) {
    return c`copy(RESIDUAL, r, d->rest);
    project_out(d, DIRECTIONS, RESIDUAL, test_directions, d->rest);
    const double size = dot(RESIDUAL, d->rest, d->rest);`;
  }
  return c`double size = 0.0;
    multiply(DIRECTIONS, RESIDUAL, test_directions, r, d->product);
    for (int i = 0; i < DIRECTIONS; i++) ${evaluation === "maximum" ? "size = fmax(size, fabs(d->product[i]));" : "size += d->product[i] * d->product[i];"}`;
}

const runningCode = (gains: KalmanGains): string => c`
static void detector_interrupt(Detector *d)
{
    d->age = 0;
    d->known = 0;
    ${when(gains.prior?.startsAtZero, "d->interrupted = true;")}
    clear(STATES, d->vector);
}

static void detector_push(Detector *d, const double *sample)
{
    const double *r = d->innovations + FILLING * OUTPUTS - RESIDUAL;
    ${gains.prior ? pushWithPrior(gains.prior.startsAtZero) : PUSH_AFRESH}
    ${sizeCode(gains)}
    push_size(d, size);
}`;

function suspectPart(gains: KalmanGains): Partial<CFragment> {
  const faults = gains.faults.map((fault) => ({ ...fault, ...stepsOf(gains, fault) }));
  const onsets = faults.flatMap(({ steps, ages }) =>
    columnLengths(steps).map((length, k) => [ages[k] ?? 0, 1 / length]),
  );
  return {
    tables: [
      [
        "fault_sizes",
        faults.map(({ basis, steps }) => [basis.rows, steps.columns]),
        "Each fault's components and steps.",
      ],
      [
        "fault_bases",
        faults.flatMap(({ basis }) => basis.to2DArray()),
        "The components of the residual that it can move.",
      ],
      ["step_responses", faults.map(({ response }) => response), "The innovations from the onset of a unit step."],
      ["step_onsets", onsets, "For each step: its age, or 0 if it began before the window, and 1 over its length."],
      ["older_steps", faults.flatMap(({ older }) => older), "The residual under each of those older steps."],
    ],
    code: c`
/* The fault that best explains the residual: as a step of unknown size and onset, or as a free profile, which pays
 * for each further degree of freedom. */
static int detector_suspect(Detector *d)
{
    const double *r = d->innovations + FILLING * OUTPUTS - RESIDUAL;
    const double *basis = fault_bases, *onset = step_onsets, *older = older_steps;
    int suspect = -1;
    double best = -DBL_MAX;
    for (int j = 0; j < ${faults.length}; j++) {
        double score = ${cNumber(FREEDOM_PENALTY)};
        for (int i = 0; i < (int)fault_sizes[2 * j]; i++, basis += RESIDUAL) {
            const double component = dot(RESIDUAL, basis, r);
            score += component * component - ${cNumber(FREEDOM_PENALTY)};
        }
        for (int k = 0; k < (int)fault_sizes[2 * j + 1]; k++, onset += 2) {
            const int n = (int)onset[0] * OUTPUTS;
            const double match = onset[1] * (n > 0 ? dot(n, step_responses + j * RESIDUAL, r + RESIDUAL - n) : dot(RESIDUAL, older, r));
            if (n == 0) older += RESIDUAL;
            score = fmax(score, match * match);
        }
        if (beats(score, best)) {
            suspect = j;
            best = score;
        }
    }
    return suspect;
}`,
  };
}

function priorPart({ prior, predictor, unknown }: KalmanGains): Partial<CFragment> | undefined {
  return (
    prior && {
      constants: [["SETTLING", prior.settling, "Samples for which the filter then allows for its unknown start"]],
      tables: [["start_correction", prior.correction, "From the first window's components along those to the state."]],
      fields: [
        ["interrupted", "bool", "Whether there has been a gap"],
        ["settling", "long", "0 while the first state is trusted"],
        ["spread", predictor.length * unknown.length, "A root of the covariance that the start adds to the state's"],
      ],
      code: TRANSIENT,
    }
  );
}

export function kalmanToC(gains: KalmanGains, { channels, outputs, namesSuspect }: CShape): CDetector {
  const { prior, window, predictor, unknown, directions } = gains;
  const filling = Math.max(window, prior?.samples ?? 0);
  const filter: Partial<CFragment> = {
    constants: [
      ["STATES", predictor.length, "States of the Kalman filter"],
      ["RESIDUAL", window * outputs, "Innovations that are tested: those of the window"],
      ["UNKNOWNS", unknown.length, "Directions in which an unknown state or a disturbance moves them"],
      ["FILLING", filling, "Samples before the first residual"],
    ],
    tables: [
      ["kalman_whitening", gains.whitening, "A white innovation, from the state and the sample."],
      ["kalman_predictor", predictor, "The next state, from the same."],
      ["unknown_basis", unknown, "What an unknown state or a disturbance adds to the innovations."],
    ],
    fields: [
      ["age", "long", "Samples since the last gap, for as long as that matters"],
      ["vector", predictor.length + channels.length, "The state, then the sample"],
      ["innovations", filling * outputs, "The latest innovations, oldest first"],
      ["moved", predictor.length * Math.max(1, prior ? unknown.length : 0), "Scratch: the next state"],
      ["product", Math.max(unknown.length, directions.length), "Scratch: components of the innovations"],
    ],
  };
  const projection: Partial<CFragment> = {
    constants: [["DIRECTIONS", directions.length, "Rows of test_directions"]],
    tables: [["test_directions", directions, `The components that are ${gains.without ? "not " : ""}tested.`]],
    fields: gains.without ? [["rest", window * outputs, "Scratch: the residual without those"]] : [],
  };
  const part = joinFragments(
    filter,
    priorPart(gains) ?? { fields: [["samples", window * channels.length, "The window, oldest first"]] },
    directions.length > 0 && projection,
    { code: filterCode(prior !== undefined) },
    spanPart(gains),
    { code: runningCode(gains) },
    namesSuspect && suspectPart(gains),
  );
  return { ...part, suspects: gains.faults.map(({ name }) => name) };
}
