import { LARGEST_SAMPLE } from "../monitor/sensors.js";

/** monitor/stepper.ts and identify/healthy-range.ts in C: the public functions, around the detector and the estimator. */

import type { Range } from "../identify/healthy-range.js";
import { type CFragment, joinFragments, lowerTriangle } from "../methods/c/fragment.js";
import { inDouble } from "../methods/c/precision.js";
import { c, cNumber, when } from "../methods/c/syntax.js";
import type { FloatLimits } from "./float-check.js";
import { type CUnit, forReadings } from "./unit.js";

/** In single precision, the square of a scaled sample times a gain must not overflow. */
const LARGEST_FLOAT_SAMPLE = 1e12;

function scalingPart(unit: CUnit): Partial<CFragment> {
  const { name, file, float } = unit;
  const largest = float ? LARGEST_FLOAT_SAMPLE : LARGEST_SAMPLE;
  const reading = file.scaling ? "(sample[i] - offsets[i]) / scales[i]" : "sample[i]";
  return {
    constants: [["LARGEST_SAMPLE", cNumber(largest), "Beyond this, as with NAN, a scaled value is no reading"]],
    tables: file.scaling && [["scales", [file.scaling.scale], "Each channel's scale."]],
    code: c`
/* Fills the state's scaled copy of a sample, with NAN for what is not a reading, and counts those. */
static int scale_sample(${name}_state *state, ${forReadings(unit, "const double *sample")})
{
    int missing = 0;
    for (int i = 0; i < CHANNELS; i++) {
        ${forReadings(unit, `const double scaled = ${reading};\n        const bool is_reading = fabs(scaled) < LARGEST_SAMPLE;`)}
        state->scaled[i] = is_reading ? (double)scaled : NAN;
        missing += !is_reading;
    }
    return missing;
}`,
  };
}

function precisionPart({ limits }: FloatLimits): Partial<CFragment> {
  const finite = limits.map((limit) => Math.min(limit, LARGEST_FLOAT_SAMPLE));
  return {
    tables: [["float_limits", [finite], "The largest scaled values at which single precision was found to hold."]],
    code: c`
static bool is_imprecise(const double *scaled)
{
    for (int i = 0; i < CHANNELS; i++) {
        if (fabs(scaled[i]) > float_limits[i]) return true;
    }
    return false;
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

function decisionPart(
  { name, NAME, sensors, shape, suspects, namesSuspect }: CUnit,
  delays: { onDelay: number; offDelay: number },
): Partial<CFragment> {
  return {
    constants: [
      ["ON_DELAY", delays.onDelay, "Decisions in a row above the threshold that raise the alarm"],
      ["OFF_DELAY", delays.offDelay, "and below it that clear it"],
    ],
    tables:
      sensors && namesSuspect
        ? [
            [
              "sensor_suspects",
              [shape.channels.map((channel) => suspects.indexOf(channel))],
              "Each channel's place among the suspects.",
            ],
          ]
        : [],
    code: c`
static void decide(${name}_state *state, bool possible, ${name}_result *result)
{
    int failed = -1;
    ${when(sensors, "for (int i = CHANNELS - 1; i >= 0; i--) failed = result->failed[i] ? i : failed;")}
    if (possible) result->statistic = detector_statistic(&state->detector);
    if (isnan(result->statistic) && failed < 0) return;

    const bool exceeds = result->statistic > ${NAME}_THRESHOLD, above = exceeds || failed >= 0;
    state->streak = above == state->latched ? 0 : state->streak + 1;
    if (state->streak >= (above ? ON_DELAY : OFF_DELAY)) {
        state->latched = above;
        state->streak = 0;
    }
    result->decided = true;
    result->alarm = state->latched;
    ${when(namesSuspect, `if (result->alarm) result->suspect = failed >= 0 && !exceeds ? ${sensors ? "(int)sensor_suspects[failed]" : "failed"} : detector_suspect(&state->detector);`)}
}`,
  };
}

/** What the other channels imply, in the user's units. */
function expectedPart({ name, file: { sensors } }: CUnit): Partial<CFragment> {
  return {
    code: inDouble(c`
static void read_expected(const ${name}_state *state, ${name}_result *result)
{
    for (int i = CHANNELS - OUTPUTS; i < CHANNELS; i++) {
        result->expected[i] = offsets[i] + scales[i] * state->detector.expected[i - (CHANNELS - OUTPUTS)];
    }
    ${when(
      sensors?.angles.length,
      `for (int i = 0; i < ANGLES; i++) {
        const int j = (int)angles[3 * i];
        const double middle = profiles[j * PROFILE_SIZE + LEAST] < 0.0 ? 0.0 : 180.0;
        result->expected[j] = middle + wrapped(result->expected[j] + state->sensors.origins[i] - middle);
    }`,
    )}
}`),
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

/** Lines that leave the sample in `scaled`, and say what is `missing`, `ignored` and `lacking`. */
function readingCode({ sensors, detector }: CUnit): string {
  if (!sensors) return "const int missing = scale_sample(state, sample), ignored = 0;";
  return c`int ignored = 0;
    ${inDouble(`for (int i = 0; i < CHANNELS; i++) {
        ignored += state->sensors.ignored[i] != 0.0;
        state->readings[i] = state->sensors.ignored[i] == 0.0 && fabs(sample[i]) < ${cNumber(LARGEST_SAMPLE)} ? sample[i] : NAN;
    }`)}
    ${detector?.bridgesGaps ? "const bool lacking = " : ""}read_sensors(&state->sensors, state->readings, result->failed);
    for (int i = 0; i < CHANNELS; i++) state->rounding[i] = (double)state->sensors.rounding[i];
    const int missing = scale_sample(state, state->readings);`;
}

/** Lines that say whether the sample was `taken`, and whether it is `whole` enough for an estimate. */
function takingCode({ detector, estimator }: CUnit): string {
  if (!detector?.bridgesGaps) {
    return c`const bool taken = missing == 0${estimator ? ", whole = taken" : ""};
    ${when(detector, "if (taken) detector_push(&state->detector, state->scaled);")}
    if (!taken) restart(state);`;
  }
  return c`const bool taken = missing < CHANNELS || state->sensors.blanks[0] <= BRIDGED_BLANKS;
    const bool joins = taken && detector_push(&state->detector, state->scaled, state->rounding);
    const bool whole = taken && !lacking && ignored == 0;
    if (!taken) restart(state);
    ${estimator ? "if (!whole || !joins) estimator_interrupt(&state->estimator);" : "(void)joins, (void)whole;"}`;
}

function publicCode(unit: CUnit): string {
  const { name, NAME, detector, estimator, file } = unit;
  const known = [
    detector && "result->decided",
    estimator && "(result->estimated || ignored > 0)",
    "missing == ignored",
  ];
  return c`
static void restart(${name}_state *state)
{
    ${when(detector, "detector_interrupt(&state->detector);")}
    ${when(estimator, "estimator_interrupt(&state->estimator);")}
    state->touched = true;
}

void ${name}_reset(${name}_state *state)
{
    memset(state, 0, sizeof *state);
}

void ${name}_mark_gap(${name}_state *state)
{
    ${when(file.sensors?.angles.length, "for (int i = 0; i < ANGLES; i++) state->sensors.references[i] = state->sensors.referred[i] = 0;")}
    restart(state);
}

${when(
  detector?.bridgesGaps,
  `void ${name}_ignore(${name}_state *state, int channel, bool ignore)
{
    if (channel >= 0 && channel < CHANNELS) state->sensors.ignored[channel] = ignore;
}`,
)}

void ${name}_step(${name}_state *state, ${forReadings(unit, "const double")} sample[${NAME}_CHANNELS], ${name}_result *result)
{
    *result = (${name}_result){.suspect = -1, .statistic = NAN};
    ${
      estimator
        ? "for (int j = 0; j < FAULTS; j++) result->estimate[j] = result->sd[j] = NAN;"
        : "result->estimate[0] = result->sd[0] = NAN;"
    }
    ${when(detector?.expects, "for (int i = 0; i < CHANNELS; i++) result->expected[i] = NAN;")}
    ${readingCode(unit)}
    ${when(unit.float, "result->imprecise = is_imprecise(state->scaled);")}
    ${takingCode(unit)}

    ${when(detector, "decide(state, taken && missing < CHANNELS, result);")}
    ${when(detector?.expects, "if (!isnan(result->statistic)) read_expected(state, result);")}
    ${when(estimator, "if (whole) {\n        estimator_push(&state->estimator, state->scaled);\n        read_estimates(state, result);\n    }")}
    ${when(file.range, "result->range_checked = taken && missing < CHANNELS;\n    result->out_of_range = result->range_checked && is_out_of_range(state->scaled);")}
    if (missing > ignored) state->touched = true;
    if (${known.filter(Boolean).join(" && ")}) state->touched = false;
    result->bad_data = state->touched;
}`;
}

export function stepPart(unit: CUnit): CFragment {
  const { file } = unit;
  return joinFragments(
    scalingPart(unit),
    unit.float && precisionPart(unit.float),
    file.range && rangePart(file.range),
    file.detector && decisionPart(unit, file.detector),
    unit.detector?.expects && expectedPart(unit),
    file.estimator && unitsPart(unit, file.estimator),
    { code: publicCode(unit) },
  );
}
