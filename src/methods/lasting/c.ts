import type { CFragment, Table } from "../c/fragment.js";
import { joinFragments } from "../c/fragment.js";
import { c, cNumber, when } from "../c/syntax.js";
import type { LastingGains } from "./gains.js";
import { ALL_POLES, CLIP, FEATURES, LIMIT_SDS, QUICK, SLOW, WIND_UP } from "./gains.js";
import { DOUBT_GROWTH, EXTRAPOLATION, FAR_OUT, MOST_DOUBT, relationTables, SETTLING } from "./residuals.js";

/** residuals.ts and stage.ts in C. */

/** Columns of a relation's row, and of a term's. */
const COLUMNS = c`
enum { CHANNEL, FIRST_TERM, END_TERM, OFFSET, QUICK_LIMIT, SLOW_LIMIT, SCATTER_LIMIT, SCATTER, AT_START, RELATION_SIZE };
enum { SOURCE, REACH, STEADY, WEIGHTS, TERM_SIZE = WEIGHTS + ${FEATURES} };`;

/** C has no empty array. */
const orZeros = (rows: number[][], width: number): number[][] => (rows.length > 0 ? rows : [Array(width).fill(0)]);

/**
 * Defines ROLE_relate, which leaves `expected`, `residuals` and `allowances`. An estimator has relations only beside a
 * detector that has, so it shares that one's enums.
 */
export function relationsPart(role: "detector" | "estimator", gains: LastingGains, channels: number): CFragment {
  const { firsts, sources, weights, reaches, steady, driftReaches } = relationTables(gains, channels);
  const { relations, inputs, drifts } = gains;
  const [ROLE, Type] = [role.toUpperCase(), role === "detector" ? "Detector" : "Estimator"];
  const rows = relations.map(({ channel, offset, limits, scatter, atStart }, r) => [
    ...[channel, firsts[r], firsts[r + 1], offset],
    ...[limits.quick, limits.slow, limits.scatter, scatter, atStart],
  ]);
  const terms = sources.map((source, t) => [
    source,
    reaches[t],
    steady[t],
    ...weights.slice(t * FEATURES, (t + 1) * FEATURES),
  ]);
  const driftRows = drifts.map(({ least, most, measure }, d) => [least, most, ...measure, ...driftReaches[d]]);
  const tables: (Table | false)[] = [
    [`${role}_relations`, rows, "What the other channels imply for one: its place, terms, offset and limits."],
    [
      `${role}_terms`,
      orZeros(terms, 3 + FEATURES),
      "A source, what its errors add, and the weights of its value and averages.",
    ],
    inputs.length > 0 && [
      `${role}_spans`,
      inputs.flat().map(({ least, most }) => [least, most]),
      "What each input's value and averages covered when healthy.",
    ],
    drifts.length > 0 && [
      `${role}_drifts`,
      driftRows,
      "How far each drift went, how to measure it, and what it excuses.",
    ],
  ];
  return {
    constants: [[`${ROLE}_RELATIONS`, relations.length, "Channels that are checked against the others"]],
    tables: tables.filter((table) => table !== false),
    fields: [
      ["features", channels * FEATURES, "Each channel's value and its averages"],
      ["absences", channels, "Samples for which each has been missing"],
      ["started", "bool", "Whether there was a sample since the last gap"],
      ["unsettled", 1, "What is left of the averages' error at the start"],
      ["excess", 1, "The inputs' recent excess over their healthy range"],
      ["doubts", channels, "Scratch: how wrong each channel may be"],
      ["expected", relations.length, "Scratch: what the other channels imply"],
      ["residuals", relations.length, "Scratch: how far each reading is from that"],
      ["allowances", relations.length, "Scratch: how much of that need not be a fault"],
    ],
    code: c`
${when(role === "detector", COLUMNS)}

static double ${role}_predict(const ${Type} *s, const double *relation)
{
    double sum = relation[OFFSET];
    for (int t = (int)relation[FIRST_TERM]; t < (int)relation[END_TERM]; t++) {
        const double *term = ${role}_terms + t * TERM_SIZE;
        sum += dot(${FEATURES}, term + WEIGHTS, s->features + (int)term[SOURCE] * ${FEATURES});
    }
    return sum;
}

/* For rounded and missing channels, the start, inputs beyond their healthy range, and drifts that have gone on. */
static void ${role}_allow(${Type} *s)
{
    double excess = 0.0;
    ${when(
      inputs.length > 0,
      `for (int j = 0; j < CHANNELS - OUTPUTS; j++) {
        double furthest = 0.0;
        for (int k = j * ${FEATURES}; k < (j + 1) * ${FEATURES}; k++) {
            const double least = ${role}_spans[2 * k], most = ${role}_spans[2 * k + 1];
            if (most > least) furthest = fmax(furthest, 2.0 * outside(s->features[k], least, most) / (most - least));
        }
        excess += furthest * furthest;
    }
    excess = sqrt(excess) + excess / ${cNumber(FAR_OUT)};`,
    )}
    s->excess[0] = ${SLOW} * s->excess[0] + (1.0 - ${SLOW}) * excess;
    for (int r = 0; r < ${ROLE}_RELATIONS; r++) {
        const double *relation = ${role}_relations + r * RELATION_SIZE;
        double squares = s->doubts[(int)relation[CHANNEL]] * s->doubts[(int)relation[CHANNEL]];
        for (int t = (int)relation[FIRST_TERM]; t < (int)relation[END_TERM]; t++) {
            const double *term = ${role}_terms + t * TERM_SIZE;
            const double error = term[REACH] * s->doubts[(int)term[SOURCE]];
            squares += error * error;
        }
        s->allowances[r] = sqrt(squares) + s->unsettled[0] * relation[AT_START] +
                           ${EXTRAPOLATION} * fmax(excess, s->excess[0]) * relation[SLOW_LIMIT];
    }
    ${when(
      drifts.length > 0,
      `for (int i = 0; i < ${drifts.length}; i++) {
        const double *drift = ${role}_drifts + i * (2 + CHANNELS + ${ROLE}_RELATIONS);
        double along = 0.0;
        for (int j = 0; j < CHANNELS; j++) along += drift[2 + j] * s->features[j * ${FEATURES}];
        for (int r = 0; r < ${ROLE}_RELATIONS; r++) s->allowances[r] += drift[2 + CHANNELS + r] * outside(along, drift[0], drift[1]);
    }`,
    )}
}

/* A missing channel is replaced by what its sources imply, if it has them all; otherwise it keeps its last value. */
static void ${role}_relate(${Type} *s, const double *sample, const double *rounding)
{
    static const double poles[] = {${ALL_POLES.map(cNumber).join(", ")}};
    for (int j = 0; j < CHANNELS; j++) {
        double *feature = s->features + j * ${FEATURES};
        const bool missing = isnan(sample[j]);
        s->absences[j] = missing ? s->absences[j] + 1.0 : 0.0;
        s->doubts[j] = missing ? fmin(${cNumber(MOST_DOUBT)}, ${DOUBT_GROWTH} * s->absences[j]) : rounding ? rounding[j] / 2.0 : 0.0;
        if (!missing) feature[0] = sample[j];
        for (int k = 1; k < ${FEATURES}; k++) feature[k] = s->started ? feature[0] + poles[k] * (feature[k] - feature[0]) : feature[0];
    }
    for (int r = 0; r < ${ROLE}_RELATIONS; r++) {
        const double *relation = ${role}_relations + r * RELATION_SIZE;
        const int j = (int)relation[CHANNEL];
        bool implied = s->absences[j] > 0.0;
        for (int t = (int)relation[FIRST_TERM]; implied && t < (int)relation[END_TERM]; t++) {
            implied = s->absences[(int)${role}_terms[t * TERM_SIZE + SOURCE]] == 0.0;
        }
        if (!implied) continue;
        s->features[j * ${FEATURES}] = ${role}_predict(s, relation);
        s->doubts[j] = fmin(s->doubts[j], relation[QUICK_LIMIT]);
    }
    s->unsettled[0] = s->started ? ${SETTLING} * s->unsettled[0] : 1.0;
    if (!s->started) s->excess[0] = 0.0;
    s->started = true;
    for (int r = 0; r < ${ROLE}_RELATIONS; r++) {
        const double *relation = ${role}_relations + r * RELATION_SIZE;
        const int j = (int)relation[CHANNEL];
        s->expected[r] = ${role}_predict(s, relation);
        s->residuals[r] = s->absences[j] > 0.0 ? 0.0 : sample[j] - s->expected[r];
    }
    ${role}_allow(s);
}`,
  };
}

const FIT_BIASES = c`
/* Weighted least squares of the recent residuals on each channel's steady gains. A relation in doubt counts less. */
static void fit_biases(Detector *d)
{
    clear(CHANNELS, d->matches);
    clear(CHANNELS, d->energies);
    for (int r = 0; r < DETECTOR_RELATIONS; r++) {
        const double *relation = detector_relations + r * RELATION_SIZE, *average = d->averages + r * AVERAGES;
        const double root = ${cNumber(LIMIT_SDS)} / (relation[QUICK_LIMIT] + average[QUICK_ALLOWANCE]), weight = root * root;
        d->matches[(int)relation[CHANNEL]] += weight * average[RECENT];
        d->energies[(int)relation[CHANNEL]] += weight;
        for (int t = (int)relation[FIRST_TERM]; t < (int)relation[END_TERM]; t++) {
            const double *term = detector_terms + t * TERM_SIZE;
            d->matches[(int)term[SOURCE]] += weight * term[STEADY] * average[RECENT];
            d->energies[(int)term[SOURCE]] += weight * term[STEADY] * term[STEADY];
        }
    }
    for (int j = 0; j < CHANNELS; j++) {
        const double size = d->energies[j] > 0.0 && d->absences[j] == 0.0 ? d->matches[j] / d->energies[j] : 0.0;
        d->settled_scores[j] = ${SLOW} * d->settled_scores[j] + (1.0 - ${SLOW}) * size * d->matches[j];
    }
}`;

const testCode = (namesSuspect: boolean): string => c`
enum { QUICK, SLOW, SPREAD, QUICK_ALLOWANCE, SLOW_ALLOWANCE, RECENT, AVERAGES };

static void lasting_interrupt(Detector *d)
{
    d->started = false;
    clear(DETECTOR_RELATIONS * AVERAGES, d->averages);
    ${when(namesSuspect, "clear(CHANNELS, d->settled_scores);")}
}

${when(namesSuspect, FIT_BIASES)}

/* Returns the largest of the residuals' averages, each over its limit. Of an input, only the level is tested. */
static double lasting_push(Detector *d, const double *sample, const double *rounding)
{
    double ratio = 0.0;
    detector_relate(d, sample, rounding);
    for (int r = 0; r < DETECTOR_RELATIONS; r++) {
        const double *relation = detector_relations + r * RELATION_SIZE;
        double *average = d->averages + r * AVERAGES;
        const double clip = ${cNumber(CLIP)} * (relation[QUICK_LIMIT] + d->allowances[r]);
        const double residual = fmax(-clip, fmin(clip, d->residuals[r]));
        average[QUICK] = ${QUICK} * average[QUICK] + (1.0 - ${QUICK}) * residual;
        average[QUICK_ALLOWANCE] = ${QUICK} * average[QUICK_ALLOWANCE] + (1.0 - ${QUICK}) * d->allowances[r];
        average[SLOW_ALLOWANCE] = ${SLOW} * average[SLOW_ALLOWANCE] + (1.0 - ${SLOW}) * d->allowances[r];
        const double slow_limit = relation[SLOW_LIMIT] + average[SLOW_ALLOWANCE], stop = ${cNumber(WIND_UP)} * slow_limit;
        const double scatter_limit = relation[SCATTER_LIMIT] + average[SLOW_ALLOWANCE];
        average[SLOW] = fmax(-stop, fmin(stop, ${SLOW} * average[SLOW] + (1.0 - ${SLOW}) * residual));
        const double excess = d->absences[(int)relation[CHANNEL]] > 0.0 ? 0.0 : fabs(residual - average[SLOW]) - relation[SCATTER];
        average[SPREAD] = fmin(${cNumber(WIND_UP)} * (scatter_limit - relation[SCATTER]), ${SLOW} * average[SPREAD] + (1.0 - ${SLOW}) * excess);
        average[RECENT] = ${QUICK} * average[RECENT] + (1.0 - ${QUICK}) * d->residuals[r];
        ratio = fmax(ratio, fabs(average[SLOW]) / slow_limit);
        if (r >= OUTPUTS) continue;
        ratio = fmax(ratio, fabs(average[QUICK]) / (relation[QUICK_LIMIT] + average[QUICK_ALLOWANCE]));
        ratio = fmax(ratio, (relation[SCATTER] + average[SPREAD]) / scatter_limit);
    }
    ${when(namesSuspect, "fit_biases(d);")}
    return ratio;
}`;

/** Defines lasting_push and lasting_interrupt, and fills the detector's `settled_scores`. */
export function lastingPart(gains: LastingGains, channels: number, namesSuspect: boolean): CFragment {
  return joinFragments(relationsPart("detector", gains, channels), {
    fields: [
      ["averages", 6 * gains.relations.length, "Of each residual, and of what is allowed for"],
      ["matches", channels, "Scratch: the fit of a bias on each channel"],
      ["energies", channels, "Scratch: its weight"],
    ],
    code: testCode(namesSuspect),
  });
}
