/** stage.ts in C. */

import type { StageShape } from "../../core/stage.js";
import type { CFragment } from "../c/fragment.js";
import { c } from "../c/syntax.js";
import type { ObserverGains } from "./stage.js";

const CODE = c`
static void estimator_interrupt(Estimator *e)
{
    e->seen = 0;
    for (int i = 0; i < OBSERVER_ORDER + FAULTS; i++) e->after[i] = 0.0;
}

static void estimator_push(Estimator *e, const double *sample)
{
    copy(OBSERVER_ORDER, e->after, e->before);
    copy(CHANNELS, sample, e->before + OBSERVER_ORDER);
    multiply(OBSERVER_ORDER + FAULTS, OBSERVER_ORDER + CHANNELS, observer_system, e->before, e->after);
    if (e->seen <= OBSERVER_SETTLING) e->seen++;
    /* An overflow would otherwise spoil every later estimate. */
    for (int i = 0; i < OBSERVER_ORDER + FAULTS; i++) {
        if (!isfinite(e->after[i])) estimator_interrupt(e);
    }
}

static bool estimator_read(const Estimator *e, double *estimate, double *sd)
{
    if (e->seen <= OBSERVER_SETTLING) return false;
    copy(FAULTS, e->after + OBSERVER_ORDER, estimate);
    copy(FAULTS, observer_sd, sd);
    return true;
}`;

export function observerToC({ A, B, C, D, sd, settling }: ObserverGains, { channels, faults }: StageShape): CFragment {
  const right = [...B, ...D];
  const system = [...A, ...C].map((row, i) => [...row, ...right[i]]);
  return {
    constants: [
      ["OBSERVER_ORDER", A.length, "States of the filter"],
      ["OBSERVER_SETTLING", settling, "Samples until it has forgotten its start"],
    ],
    tables: [
      ["observer_system", system, "[A B; C D]: the next state and the estimates, from the state and the sample."],
      ["observer_sd", [sd], "The standard deviation of each estimate."],
    ],
    fields: [
      ["seen", "long", "Samples since the last gap, until it has settled"],
      ["after", A.length + faults, "The state, then the estimates"],
      ["before", A.length + channels.length, "Scratch: the state, then the sample"],
    ],
    code: CODE,
  };
}
