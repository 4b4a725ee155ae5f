import { BRIEF_DROPOUT } from "../core/limits.js";
import { FOLLOWING, MOST_LAG } from "../identify/angles.js";
import { BANDS } from "../identify/sensor-profile.js";
import type { CFragment, Field } from "../methods/c/fragment.js";
import { joinFragments } from "../methods/c/fragment.js";
import { c, cNumber, when } from "../methods/c/syntax.js";
import { coarseSteps, ENOUGH_EVIDENCE, MOST_ODDS, REMAINDER } from "../monitor/rounding.js";
import type { Sensors } from "../monitor/sensors.js";

/** monitor/sensors.ts, monitor/rounding.ts and identify/angles.ts in C. */

const ROUNDING = c`
enum { LEAST, MOST, HEALTHY_STEP, FINEST_STEP, LARGEST_STEP, DEAD_AFTER, FROZEN_AFTER, PROFILE_SIZE = FROZEN_AFTER + ${2 + BANDS.length} };

static bool is_multiple(double value, double step)
{
    const double count = fabs(value / step);
    return fabs(count - floor(count + 0.5)) <= 1e-6 + 1e-12 * count && count > 0.5;
}

/* Euclid's greatest common divisor, or 0 if that is below the finest step that matters. */
static double common_step(double a, double b, double finest)
{
    while (b >= finest) {
        const double remainder = fabs(a - b * floor(a / b + 0.5));
        a = b;
        b = remainder;
    }
    return a >= finest && b < ${REMAINDER} * finest ? a : 0.0;
}

/* Follows the digits of a channel's values, and the step that its changes share. */
static void observe_grid(Sensors *s, int j, double value)
{
    const double *profile = profiles + j * PROFILE_SIZE, change = fabs(value - s->last[j]);
    const bool first = s->digits[j] == 0.0;
    if (value == 0.0 || value == profile[LEAST] || value == profile[MOST]) return;
    if (first || s->digits[j] >= profile[FINEST_STEP]) {
        const double most = first ? profile[LARGEST_STEP] : s->digits[j];
        s->digits[j] = 1.0;
        while (s->digits[j] > 1e-300 && (s->digits[j] > most || !is_multiple(value, s->digits[j]))) s->digits[j] /= 10.0;
    }
    if (first) return;
    double step = common_step(s->steps[j], change, profile[FINEST_STEP]);
    if (step == 0.0 || !is_multiple(value, step)) {
        step = change;
        s->evidence[j] = 0.0;
    }
    s->steps[j] = step;
    if (step >= profile[FINEST_STEP] && step <= profile[LARGEST_STEP] && is_multiple(value, step)) {
        s->evidence[j] += log(fmin(${cNumber(MOST_ODDS)}, step / profile[HEALTHY_STEP]));
    }
}

/* The step of a channel's grid if it is believed to be coarse, else 0. */
static double coarse_step(const Sensors *s, int j)
{
    const double shared = s->evidence[j] >= ${cNumber(ENOUGH_EVIDENCE)} ? s->steps[j] : 0.0;
    return fmax(shared, s->digits[j] >= profiles[j * PROFILE_SIZE + FINEST_STEP] ? s->digits[j] : 0.0);
}

/* Beside a channel that is coarsely rounded, one whose grid is not known yet may be so too. */
static double longest_hold(const Sensors *s, int j, bool beside_coarse)
{
    static const double bands[] = {${BANDS.map(cNumber).join(", ")}};
    const double *profile = profiles + j * PROFILE_SIZE;
    int band = 0;
    if (s->rounding[j] == 0.0 && beside_coarse && (s->digits[j] == 0.0 || s->evidence[j] > 0.0)) return profile[PROFILE_SIZE - 1];
    if (s->rounding[j] == 0.0) return profile[FROZEN_AFTER + (s->last[j] != profile[LEAST] && s->last[j] != profile[MOST])];
    while (band < ${BANDS.length - 1} && bands[band] < s->rounding[j]) band++;
    return profile[FROZEN_AFTER + 2 + band];
}`;

const ANGLES = c`
static double wrapped(double degrees)
{
    return degrees - 360.0 * floor(degrees / 360.0 + 0.5);
}

/* Replaces each angle by its difference from a reference. A group's is moved by its first channel that has a value. */
static void unwrap_angles(Sensors *s, double *sample)
{
    for (int i = 0; i < ANGLES; i++) {
        const int j = (int)angles[3 * i], group = (int)angles[3 * i + 2];
        if (group >= 0 && s->referred[group] == 0.0 && !isnan(sample[j])) {
            s->references[group] = sample[j] - angles[3 * i + 1];
            s->referred[group] = 1.0;
        }
        s->origins[i] = angles[3 * i + 1] + (group < 0 ? 0.0 : s->references[group]);
        sample[j] = wrapped(sample[j] - s->origins[i]);
    }
    for (int group = 0; group < ANGLES; group++) {
        int i = group;
        while (i < ANGLES && ((int)angles[3 * i + 2] != group || isnan(sample[(int)angles[3 * i]]))) i++;
        if (i == ANGLES) continue;
        const double ahead = sample[(int)angles[3 * i]];
        const double lag = fmax(-${cNumber(MOST_LAG)}, fmin(${cNumber(MOST_LAG)}, (1.0 - ${FOLLOWING}) * ahead));
        s->references[group] = wrapped(s->references[group] + ahead - lag);
    }
}`;

const readingCode = (hasAngles: boolean): string => c`
/* Makes frozen values NAN, and marks the channels that are dead or frozen. Returns whether any is out for long. */
static bool read_sensors(Sensors *s, double *sample, bool *failed)
{
    bool blank = true, lacking = false, coarse = false;
    for (int j = 0; j < CHANNELS; j++) blank = blank && isnan(sample[j]);
    s->blanks[0] = blank ? s->blanks[0] + 1.0 : 0.0;
    for (int j = 0; j < CHANNELS; j++) {
        if (isnan(sample[j])) {
            /* When all are missing it is the logger that is silent, and not each sensor that is dead. */
            if (!blank || CHANNELS == 1) s->missing[j]++;
        } else {
            if (sample[j] != s->last[j]) {
                observe_grid(s, j, sample[j]);
                s->held[j] = 0.0;
            }
            s->held[j]++;
            s->missing[j] = 0.0;
            s->last[j] = sample[j];
        }
        s->rounding[j] = coarse_step(s, j) / scales[j];
        coarse = coarse || s->rounding[j] > 0.0;
    }
    for (int j = 0; j < CHANNELS; j++) {
        const bool frozen = s->held[j] > 1.0 && s->held[j] > longest_hold(s, j, coarse);
        failed[j] = s->ignored[j] == 0.0 && (frozen || s->missing[j] > profiles[j * PROFILE_SIZE + DEAD_AFTER]);
        if (frozen) sample[j] = NAN;
        lacking = lacking || frozen || s->missing[j] > ${cNumber(BRIEF_DROPOUT)};
    }
    ${when(hasAngles, "unwrap_angles(s, sample);")}
    return lacking;
}`;

/** Defines read_sensors. */
export function sensorsPart({ profiles, angles, blanksSeparate }: Sensors, scales: readonly number[]): CFragment {
  const perChannel = (name: string, meaning: string): Field => [name, profiles.length, meaning];
  const rows = profiles.map((profile, c) => {
    const { least, most, step, dead, frozen } = profile;
    return [least, most, step, ...coarseSteps(profile, scales[c]), dead, ...frozen];
  });
  return joinFragments(
    {
      constants: [
        [
          "BRIDGED_BLANKS",
          blanksSeparate ? 0 : BRIEF_DROPOUT,
          "Samples in a row with no reading at all that are bridged",
        ],
      ],
      tables: [
        ["profiles", rows, "Each channel when healthy: its extremes and grid, and when it counts as dead or frozen."],
      ],
      fields: [
        perChannel("last", "Each channel's latest reading"),
        perChannel("held", "Samples for which it has had that value"),
        perChannel("missing", "Samples for which it has been missing"),
        perChannel("ignored", "1 if it is known to be out"),
        perChannel("digits", "The decimal step of all its values so far"),
        perChannel("steps", "The step that its latest changes share"),
        perChannel("evidence", "The log odds that this is no chance"),
        perChannel("rounding", "Scratch: that step in standard deviations, if it is believed"),
        ["blanks", 1, "Samples in a row with no reading at all"],
      ],
      code: ROUNDING,
    },
    angles.length > 0 && {
      constants: [["ANGLES", angles.length, "Channels that wrap at 360 degrees"]],
      tables: [
        [
          "angles",
          angles.map(({ channel, centre, group }) => [channel, centre, group ?? -1]),
          "Each one's channel, centre and group.",
        ],
      ],
      fields: [
        ["references", angles.length, "The direction that each group is measured from"],
        ["referred", angles.length, "1 once that is known"],
        ["origins", angles.length, "Scratch: the direction that each angle was measured from"],
      ],
      code: ANGLES,
    },
    { code: readingCode(angles.length > 0) },
  );
}
