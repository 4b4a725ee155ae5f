/** stage.ts in C: the parity, GLR and BMPM detectors. */

import { type CDetector, type CFragment, type CShape, joinFragments } from "../c/fragment.js";
import { c, when } from "../c/syntax.js";
import { SUSPECT, testsPart } from "./c-isolation.js";
import { spanPart } from "./c-span.js";
import type { WindowGains } from "./gains.js";

type Prior = NonNullable<WindowGains["prior"]>;

const ACCUMULATE = {
  squares: "size += r * r;",
  rms: "size += r * r;",
  maximum: "size = fmax(size, fabs(r));",
};

function priorPart({ predictor, restart, settling }: Prior): CFragment {
  return {
    constants: [["PRIOR_SETTLING", settling, "Samples after a restart for which the interim test stands in"]],
    tables: [
      ["prior_predictor", predictor, "The Kalman predictor: the next state from the state and the oldest sample."],
      ["prior_restart", restart, "The state from the first full window alone."],
    ],
    fields: [
      ["interrupted", "bool", "Whether there has been a gap"],
      ["next", predictor.length, "Scratch: the next Kalman state"],
    ],
    code: c`
static void update_prior(Detector *d, const double *gain, int columns, const double *from)
{
    multiply(PRIOR_STATES, columns, gain, from, d->next);
    copy(PRIOR_STATES, d->next, d->vector);
}`,
  };
}

function runningCode({ prior, evaluation }: WindowGains): string {
  const oldest = prior ? "DETECTOR_LENGTH + PRIOR_SETTLING" : "DETECTOR_LENGTH";
  return c`
static void detector_interrupt(Detector *d)
{
    d->age = 0;
    d->known = 0;
    ${when(prior, "d->interrupted = true;")}
}

static void detector_push(Detector *d, const double *sample)
{
    double *window = d->vector + PRIOR_STATES;
    ${when(prior, "if (d->age >= DETECTOR_LENGTH) update_prior(d, prior_predictor, PRIOR_STATES + CHANNELS, d->vector);")}
    copy(CHANNELS, sample, slide(DETECTOR_LENGTH, CHANNELS, window));
    if (d->age <= ${oldest}) d->age++;
    if (d->age < DETECTOR_LENGTH) return;
    ${when(
      prior,
      `const bool restarts = ${prior?.startsAtZero ? "d->interrupted" : "true"};
    if (restarts && d->age == DETECTOR_LENGTH) update_prior(d, prior_restart, DETECTOR_LENGTH * CHANNELS, window);
    d->test = restarts && d->age < ${oldest} ? 1 : 0;`,
    )}

    const Test *test = &tests[d->test];
    double size = 0.0;
    for (int i = 0; i < test->rows; i++) {
        const double r = project(d, test, test->residual, i);
        ${ACCUMULATE[evaluation]}
    }
    push_size(d, size);
    if (test->rows == 0) d->known = 0;
}`;
}

export function windowToC(gains: WindowGains, { channels, namesSuspect }: CShape): CDetector {
  const { prior, window } = gains;
  const states = prior?.predictor.length ?? 0;
  const tests = testsPart(gains, namesSuspect);
  const running: CFragment = {
    constants: [
      ["DETECTOR_LENGTH", window, "Samples in the detector's window"],
      ["PRIOR_STATES", states, "States of the Kalman filter that takes samples as they leave the window"],
    ],
    tables: [],
    fields: [
      ["age", "long long", "Samples since the last gap, for as long as that matters"],
      ["test", "long", "The place in tests of the one in use"],
      ["vector", states + window * channels.length, "The Kalman state, if any, then the window, oldest first"],
    ],
    code: runningCode(gains),
  };
  const parts = [tests, prior && priorPart(prior), spanPart(gains), running, namesSuspect && { code: SUSPECT }];
  return { ...joinFragments(...parts), suspects: tests.suspects };
}
