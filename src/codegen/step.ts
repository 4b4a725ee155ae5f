/** monitor/stepper.ts and identify/healthy-range.ts in C: the public functions, around the detector and the estimator. */

import type { Range } from "../identify/healthy-range.js";
import { type CFragment, joinFragments, lowerTriangle } from "../methods/c/fragment.js";
import { c, cNumber, when } from "../methods/c/syntax.js";
import type { MonitorFile } from "../monitor/file.js";
import type { CUnit } from "./unit.js";

function scalingPart({ scaling }: MonitorFile): Partial<CFragment> {
  return {
    constants: [["LARGEST_SAMPLE", "1e100", "Beyond this, as with NAN, a value means that there is no reading"]],
    tables: scaling && [
      ["offsets", [scaling.offset], "The gains act on (sample - offset) / scale."],
      ["scales", [scaling.scale], "Each channel's scale."],
    ],
    code: c`
/* Returns whether every value is a reading. */
static bool scale_sample(const double *sample, double *scaled)
{
    for (int i = 0; i < CHANNELS; i++) {
        scaled[i] = ${scaling ? "(sample[i] - offsets[i]) / scales[i]" : "sample[i]"};
        if (isnan(scaled[i]) || fabs(scaled[i]) >= LARGEST_SAMPLE) return false;
    }
    return true;
}`,
  };
}

function rangePart({ least, most, centre, whitening, limit }: Range): Partial<CFragment> {
  return {
    constants: [["RANGE_LIMIT", cNumber(limit), "The squared radius of the healthy data's ellipsoid"]],
    tables: [
      ["range_least", [least], "The least healthy value of each scaled channel."],
      ["range_most", [most], "The greatest."],
      ["range_centre", [centre], "The centre of the ellipsoid that holds the healthy data."],
      ["range_whitening", lowerTriangle(whitening), "Its shape: a lower triangle, by rows."],
    ],
    code: c`
static bool is_out_of_range(const double *scaled)
{
    const double *entry = range_whitening;
    double distance = 0.0;
    for (int i = 0; i < CHANNELS; i++) {
        double component = 0.0;
        if (scaled[i] < range_least[i] || scaled[i] > range_most[i]) return true;
        for (int j = 0; j <= i; j++) component += *entry++ * (scaled[j] - range_centre[j]);
        distance += component * component;
    }
    return distance > RANGE_LIMIT;
}`,
  };
}

function decisionPart({ name, NAME }: CUnit, delays: { onDelay: number; offDelay: number }): Partial<CFragment> {
  return {
    constants: [
      ["ON_DELAY", delays.onDelay, "Decisions in a row above the threshold that raise the alarm"],
      ["OFF_DELAY", delays.offDelay, "and below it that clear it"],
    ],
    code: c`
static void decide(${name}_state *state, ${name}_result *result)
{
    result->statistic = detector_statistic(&state->detector);
    if (isnan(result->statistic)) return;
    const bool above = result->statistic > ${NAME}_THRESHOLD;
    state->streak = above == state->latched ? 0 : state->streak + 1;
    if (state->streak >= (above ? ON_DELAY : OFF_DELAY)) {
        state->latched = above;
        state->streak = 0;
    }
    result->decided = true;
    result->alarm = state->latched;
    if (result->alarm) result->suspect = detector_suspect(&state->detector);
}`,
  };
}

function unitsPart(
  { name }: CUnit,
  { units, calibration }: { units: number[]; calibration: number[] },
): Partial<CFragment> {
  return {
    tables: [
      ["estimate_units", [units], "From each scaled estimate to the units of the fault."],
      ["sd_calibration", [calibration], "Multiplies each error bar, as found on held-out data."],
    ],
    code: c`
static void read_estimates(${name}_state *state, ${name}_result *result)
{
    result->estimated = estimator_read(&state->estimator, result->estimate, result->sd);
    for (int j = 0; j < FAULTS; j++) {
        result->estimate[j] = result->estimated ? result->estimate[j] * estimate_units[j] : NAN;
        result->sd[j] = result->estimated ? result->sd[j] * estimate_units[j] * sd_calibration[j] : NAN;
    }
}`,
  };
}

function publicCode({ name, NAME, file: { detector, estimator, range } }: CUnit): string {
  const known = [detector && "result->decided", estimator && "result->estimated"].filter(Boolean).join(" && ");
  return c`
void ${name}_reset(${name}_state *state)
{
    memset(state, 0, sizeof *state);
}

void ${name}_mark_gap(${name}_state *state)
{
    ${when(detector, "detector_interrupt(&state->detector);")}
    ${when(estimator, "estimator_interrupt(&state->estimator);")}
    state->touched = true;
}

void ${name}_step(${name}_state *state, const double sample[${NAME}_CHANNELS], ${name}_result *result)
{
    *result = (${name}_result){.suspect = -1, .statistic = NAN};
    ${
      estimator
        ? "for (int j = 0; j < FAULTS; j++) result->estimate[j] = result->sd[j] = NAN;"
        : "result->estimate[0] = result->sd[0] = NAN;"
    }
    if (scale_sample(sample, state->scaled)) {
        ${when(detector, "detector_push(&state->detector, state->scaled);\n        decide(state, result);")}
        ${when(estimator, "estimator_push(&state->estimator, state->scaled);\n        read_estimates(state, result);")}
        ${when(range, "result->range_checked = true;\n        result->out_of_range = is_out_of_range(state->scaled);")}
        if (${known}) state->touched = false;
    } else {
        ${name}_mark_gap(state);
    }
    result->bad_data = state->touched;
}`;
}

export function stepPart(unit: CUnit): CFragment {
  const { file } = unit;
  return joinFragments(
    scalingPart(file),
    file.range && rangePart(file.range),
    file.detector && decisionPart(unit, file.detector),
    file.estimator && unitsPart(unit, file.estimator),
    { code: publicCode(unit) },
  );
}
