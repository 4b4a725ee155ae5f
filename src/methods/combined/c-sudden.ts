import type { CFragment, CShape } from "../c/fragment.js";
import { joinFragments, renamed } from "../c/fragment.js";
import { hasLeverage } from "../c/innovations.js";
import { c, cNumber, when } from "../c/syntax.js";
import { whiteWindowPart } from "../varx/c.js";
import { isolationPart } from "../varx/c-isolation.js";
import type { VarxGains } from "../varx/gains.js";
import { UNKNOWN_VARIANCE } from "./bridge.js";
import type { CombinedGains } from "./gains.js";
import { bridgeCapacity } from "./gains.js";
import { EARLIER_MISFIT, joiningLimit } from "./sudden.js";

/** bridge.ts, rounding-noise.ts and sudden.ts in C. */

const BRIDGE = c`
/* The history has moved by a sample. Missing values that left it are forgotten. */
static void age_missing(Detector *d)
{
    int gone = 0;
    while (gone < d->missing && d->places[gone] < CHANNELS) gone++;
    d->missing -= gone;
    for (int i = 0; i < d->missing; i++) {
        d->places[i] = d->places[i + gone] - CHANNELS;
        copy((int)d->missing, d->unknown + (i + gone) * MOST_MISSING + gone, d->unknown + i * MOST_MISSING);
    }
}

/* Returns false if there is no room for one more. */
static bool add_missing(Detector *d, int place)
{
    const int i = (int)d->missing;
    if (i >= MOST_MISSING) return false;
    d->places[d->missing++] = (double)place;
    for (int j = 0; j < i; j++) d->unknown[i * MOST_MISSING + j] = d->unknown[j * MOST_MISSING + i] = 0.0;
    d->unknown[i * MOST_MISSING + i] = ${cNumber(UNKNOWN_VARIANCE)};
    return true;
}

/* A Kalman filter on the missing values corrects the history and its innovation. Returns the chi-square that is left. */
static double correct_missing(Detector *d, double *innovation)
{
    const int m = (int)d->missing, width = DETECTOR_LAGS * CHANNELS;
    double misfit = 0.0;
    clear(m, d->shift);
    for (int o = 0; m > 0 && o < OUTPUTS; o++) {
        for (int i = 0; i < m; i++) d->row[i] = detector_whitening[o * width + (int)d->places[i]];
        for (int i = 0; i < m; i++) d->gain[i] = dot(m, d->unknown + i * MOST_MISSING, d->row);
        const double variance = 1.0 + dot(m, d->row, d->gain), error = innovation[o] + dot(m, d->row, d->shift);
        for (int i = 0; i < m; i++) {
            d->shift[i] -= d->gain[i] * error / variance;
            for (int j = 0; j < m; j++) d->unknown[i * MOST_MISSING + j] -= d->gain[i] * d->gain[j] / variance;
        }
        misfit += fmax(0.0, error * error / variance - d->excused[o]);
    }
    for (int i = 0; i < m; i++) {
        d->history[(int)d->places[i]] += d->shift[i];
        for (int o = 0; o < OUTPUTS; o++) innovation[o] += detector_whitening[o * width + (int)d->places[i]] * d->shift[i];
    }
    return misfit;
}`;

const ROUNDING = c`
/* Factors the covariance of an innovation whose channels are rounded to these steps, if they have changed. */
static void set_rounding(Detector *d, const double *steps)
{
    const int width = DETECTOR_LAGS * CHANNELS;
    int same = 0;
    while (same < CHANNELS && steps[same] == d->rounding[same]) same++;
    if (same == CHANNELS) return;
    copy(CHANNELS, steps, d->rounding);
    for (int i = 0; i < OUTPUTS; i++) {
        for (int j = 0; j <= i; j++) {
            double sum = i == j ? 1.0 : 0.0;
            for (int place = 0; place < width; place++) {
                const double step = steps[place % CHANNELS];
                sum += step * step / 12.0 * detector_whitening[i * width + place] * detector_whitening[j * width + place];
            }
            d->noise_factor[i * OUTPUTS + j] = sum;
        }
    }
    d->coarse = dot(CHANNELS, steps, steps) > 0.0 && cholesky(OUTPUTS, d->noise_factor, d->noise_factor);
}`;

const testCode = (robust: boolean): string => c`
/* Empties the window. It is tested as it refills, with zeros for what it lacks. */
static void sudden_interrupt(Detector *d)
{
    window_interrupt(d);
    d->missing = 0;
    d->after_blank = false;
    clear(DETECTOR_LENGTH * OUTPUTS, d->innovations);
    ${when(
      robust,
      `clear(DETECTOR_LENGTH * DETECTOR_RANK, d->regressors);
    for (int i = 0; i < DETECTOR_LENGTH * DETECTOR_LENGTH; i++) d->covariance[i] = i % (DETECTOR_LENGTH + 1) == 0 ? 1.0 : 0.0;`,
    )}
}

/* Returns false if the sample follows blank rows, and cannot be joined to what came before them. */
static bool sudden_take(Detector *d, const double *sample)
{
    double *innovation = d->innovations + (DETECTOR_LENGTH - 1) * OUTPUTS;
    const bool may_not_join = d->after_blank;
    bool fits = true, blank = true;
    age_missing(d);
    for (int j = 0; j < CHANNELS; j++) {
        if (isnan(sample[j])) {
            fits = fits && add_missing(d, (DETECTOR_LAGS - 1) * CHANNELS + j);
        } else {
            d->last_read[j] = sample[j];
            blank = false;
        }
    }
    if (!fits || d->filled < DETECTOR_LAGS - 1) {
        copy(CHANNELS, d->last_read, slide(DETECTOR_LAGS, CHANNELS, d->history));
        d->filled++;
        if (!fits) sudden_interrupt(d);
        d->after_blank = blank;
        return !may_not_join || blank;
    }
    d->after_blank = blank;
    /* A fault that was there before the blank rows is no sign of a new run. */
    clear(OUTPUTS, d->excused);
    for (int i = 0; may_not_join && i < DETECTOR_LENGTH * OUTPUTS; i++) {
        d->excused[i % OUTPUTS] += ${cNumber(EARLIER_MISFIT)} * d->innovations[i] * d->innovations[i] / DETECTOR_LENGTH;
    }
    window_push(d, d->last_read);
    const double misfit = correct_missing(d, innovation);
    if (d->coarse) {
        solve_lower(OUTPUTS, d->noise_factor, innovation);
        solve_upper(OUTPUTS, d->noise_factor, innovation);
    }
    return !may_not_join || misfit <= JOINING_LIMIT;
}

/* The largest weighted energy, of the window or of one output, with its samples capped or as they are. */
static double sudden_statistic(Detector *d)
{
    double capped = 0.0;
    whiten_window(d);
    for (int i = 0; i < OUTPUTS * DETECTOR_LENGTH; i++) capped += fmin(d->white[i] * d->white[i], CAP);
    double statistic = fmax(steady_weights[0] * capped, peak_weights[0] * dot(OUTPUTS * DETECTOR_LENGTH, d->white, d->white));
    for (int j = 0; j < OUTPUTS; j++) {
        statistic = fmax(statistic, steady_weights[1 + j] * output_energy(d, j, CAP));
        statistic = fmax(statistic, peak_weights[1 + j] * output_energy(d, j, DBL_MAX));
    }
    return statistic;
}`;

/** Defines sudden_take, sudden_interrupt, sudden_statistic, set_rounding, tabulate_steps and channel_score. */
export function suddenPart(gains: CombinedGains, shape: CShape): CFragment {
  const plain: VarxGains = { kind: "varx", window: gains.window, filter: gains.filter };
  const [channels, capacity] = [shape.channels.length, bridgeCapacity(gains, shape.channels.length)];
  return joinFragments(
    renamed(whiteWindowPart(plain, shape), "detector", "window"),
    {
      constants: [
        ["MOST_MISSING", capacity, "Missing values in the history that can be done without"],
        [
          "JOINING_LIMIT",
          cNumber(joiningLimit(shape.outputs)),
          "The largest misfit of a sample that follows on from blank rows",
        ],
        ["CAP", cNumber(gains.cap), "The most that one squared innovation counts for in a steady test"],
      ],
      tables: [
        [
          "steady_weights",
          [gains.steadyWeights],
          "Give the capped energies, of the window and of each output, one threshold.",
        ],
        ["peak_weights", [gains.peakWeights], "The same without the cap."],
      ],
      fields: [
        ["last_read", channels, "Each channel's latest reading"],
        ["after_blank", "bool", "Whether the sample before had no reading at all"],
        ["missing", "long", "Missing values in the history"],
        ["places", capacity, "Where they are"],
        ["unknown", capacity * capacity, "The covariance of their errors"],
        ["row", capacity, "Scratch: their effect on one output"],
        ["gain", capacity, "Scratch: the Kalman gain"],
        ["shift", capacity, "Scratch: their corrections"],
        ["excused", shape.outputs, "Scratch: the misfit of each output that was there already"],
        ["rounding", channels, "The steps to which the channels are rounded, where that is coarse"],
        ["coarse", "bool", "Whether any is"],
        ["noise_factor", shape.outputs ** 2, "The Cholesky factor of an innovation's covariance under that rounding"],
      ],
      code: [BRIDGE, ROUNDING, testCode(hasLeverage(gains.filter))].join("\n\n"),
    },
    shape.namesSuspect && isolationPart(plain, shape),
  );
}
