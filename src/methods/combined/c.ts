import type { CDetector, CShape } from "../c/fragment.js";
import { joinFragments } from "../c/fragment.js";
import { c, cNumber, when } from "../c/syntax.js";
import { lastingPart } from "../lasting/c.js";
import { suddenPart } from "./c-sudden.js";
import type { CombinedGains } from "./gains.js";
import { FADING, KEPT, ONSET_SAY, SETTLED_SAY } from "./stage.js";

/** stage.ts in C. */

const SUSPECT = c`
static double handicap(int j)
{
    return j < CHANNELS - OUTPUTS ? 2.0 * log(10.0) : 0.0;
}

/* The largest of the channels' scores, and by how much it leads the next. */
static double largest_score(const double *scores, double *lead)
{
    double first = 0.0, second = 0.0;
    for (int j = 0; j < CHANNELS; j++) {
        second = fmax(second, fmin(first, scores[j]));
        first = fmax(first, scores[j]);
    }
    *lead = first - second;
    return first;
}

/* Keeps the scores of the sudden change that tells the channels apart best. */
static void keep_if_clearer(Detector *d)
{
    double lead, kept;
    tabulate_steps(d);
    for (int j = 0; j < CHANNELS; j++) d->scores[j] = channel_score(d, j);
    largest_score(d->scores, &lead);
    largest_score(d->onset_scores, &kept);
    for (int j = 0; lead > kept && j < CHANNELS; j++) d->onset_scores[j] = fmax(0.0, d->scores[j] + handicap(j));
}

/* The channel that the onset and the settled residuals together speak against least. */
static int detector_suspect(Detector *d)
{
    int suspect = 0;
    double best = -DBL_MAX, lead;
    const double onset = largest_score(d->onset_scores, &lead), settled = largest_score(d->settled_scores, &lead);
    const double weight = settled > ${cNumber(SETTLED_SAY)} ? ${cNumber(SETTLED_SAY)} / settled : 1.0;
    for (int j = 0; j < CHANNELS; j++) {
        const double behind = fmin(${cNumber(ONSET_SAY)}, onset - d->onset_scores[j]) + weight * (settled - d->settled_scores[j]);
        if (beats(-behind - handicap(j), best)) {
            suspect = j;
            best = -behind - handicap(j);
        }
    }
    return suspect;
}`;

const stageCode = (lasting: boolean, namesSuspect: boolean): string => c`
static void detector_interrupt(Detector *d)
{
    sudden_interrupt(d);
    ${when(lasting, "lasting_interrupt(d);")}
    clear(CHANNELS, d->onset_scores);
    d->joined = 0;
}

/* Fills in what is missing from the sample. Returns false if it had to start afresh with it. */
static bool detector_push(Detector *d, double *sample, const double *rounding)
{
    set_rounding(d, rounding);
    const bool joins = sudden_take(d, sample);
    if (!joins) {
        detector_interrupt(d);
        sudden_take(d, sample);
    }
    ${when(lasting, "d->ratio[0] = lasting_push(d, sample, rounding);")}
    copy(CHANNELS, d->history + (DETECTOR_LAGS - 1) * CHANNELS, sample);
    if (d->seen < DETECTOR_LAGS + DETECTOR_LENGTH) d->seen++;
    if (d->joined < DETECTOR_LAGS) d->joined++;
    return joins;
}

${when(namesSuspect, SUSPECT)}

/* The first decision waits for a full window. After a gap, it waits only for a whole history. */
static double detector_statistic(Detector *d)
{
    if (d->seen < DETECTOR_LAGS - 1 + DETECTOR_LENGTH || d->joined < DETECTOR_LAGS) return NAN;
    const double sudden = sudden_statistic(d);
    const double statistic = fmax(sudden, DETECTOR_LEVEL * d->ratio[0] * d->ratio[0]);
    ${when(
      namesSuspect,
      `const double pole = statistic > DETECTOR_LEVEL ? ${KEPT} : ${FADING};
    for (int j = 0; j < CHANNELS; j++) d->onset_scores[j] = d->onset_scores[j] > 1e-9 ? pole * d->onset_scores[j] : 0.0;
    if (sudden > DETECTOR_LEVEL) keep_if_clearer(d);`,
    )}
    return statistic;
}`;

export function combinedToC(gains: CombinedGains, shape: CShape): CDetector {
  const channels = shape.channels.length;
  const part = joinFragments(
    suddenPart(gains, shape),
    gains.lasting && lastingPart(gains.lasting, channels, shape.namesSuspect),
    {
      constants: [
        ["DETECTOR_LEVEL", cNumber(gains.threshold), "The statistic at which the lasting test is at its limit"],
      ],
      fields: [
        ["seen", "long", "Samples in all, until the first window is full"],
        ["joined", "long", "Samples since the last gap, until the history is whole"],
        ["ratio", 1, "The lasting test over its limit"],
        ["onset_scores", channels, "How well each channel explained the onset of an alarm"],
        ["settled_scores", channels, "How well a lasting bias on each explains the residuals"],
        ["scores", channels, "Scratch: how well each explains the window"],
      ],
      code: stageCode(gains.lasting !== undefined, shape.namesSuspect),
    },
  );
  return { ...part, suspects: shape.channels, bridgesGaps: true, expects: gains.lasting !== undefined };
}
