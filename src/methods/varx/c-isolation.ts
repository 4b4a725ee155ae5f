/** The VARX detector's suspect in C. The mathematics is set out in step-isolation.ts. */

import type { StageShape } from "../../core/stage.js";
import { dot } from "../../linalg/products.js";
import { type CFragment, joinFragments } from "../c/fragment.js";
import { hasLeverage } from "../c/innovations.js";
import { c } from "../c/syntax.js";
import { whitenedResponse } from "../innovation-window.js";
import type { VarxGains } from "./gains.js";

const TABULATE = {
  robust: c`
/* For a unit step that starts at each sample a: its product R(a) with the innovations, and N(a, b) with the others. */
static void tabulate_steps(Detector *d)
{
    for (int a = 0; a < DETECTOR_LENGTH; a++) {
        double *step = d->steps + a * DETECTOR_LENGTH;
        for (int t = 0; t < DETECTOR_LENGTH; t++) step[t] = t >= a ? 1.0 : 0.0;
        solve_lower(DETECTOR_LENGTH, d->factor, step);
        multiply(OUTPUTS, DETECTOR_LENGTH, d->white, step, d->tails + a * OUTPUTS);
        multiply(a + 1, DETECTOR_LENGTH, d->steps, step, d->overlaps + a * DETECTOR_LENGTH);
    }
}`,
  nominal: c`
/* For a unit step that starts at each sample a: its product R(a) with the innovations. */
static void tabulate_steps(Detector *d)
{
    for (int i = 0; i < OUTPUTS; i++) {
        double sum = 0.0;
        for (int a = DETECTOR_LENGTH - 1; a >= 0; a--) {
            sum += d->white[i * DETECTOR_LENGTH + a];
            d->tails[a * OUTPUTS + i] = sum;
        }
    }
}`,
};

const scoring = (overlap: string): string => c`
/* Twice the log likelihood ratio of the best step on channel j. The earliest onset stands for all older ones. */
static double step_score(const Detector *d, int j)
{
    const double *response = responses + j * DETECTOR_LAGS * OUTPUTS;
    const double *products = response_products + j * DETECTOR_LAGS * DETECTOR_LAGS;
    const double search_cost = 2.0 * log(DETECTOR_LENGTH + DETECTOR_LAGS - 1);
    double best = 0.0;
    for (int onset = 1 - DETECTOR_LAGS; onset < DETECTOR_LENGTH; onset++) {
        double match = 0.0, energy = 0.0;
        for (int l = 0; l < DETECTOR_LAGS && onset + l < DETECTOR_LENGTH; l++) {
            const int a = onset + l > 0 ? onset + l : 0;
            match += dot(OUTPUTS, response + l * OUTPUTS, d->tails + a * OUTPUTS);
            for (int m = 0; m <= l; m++) {
                const double overlap = ${overlap};
                energy += (m < l ? 2.0 : 1.0) * products[l * DETECTOR_LAGS + m] * overlap;
            }
        }
        if (energy > 0.0) best = fmax(best, match / energy * match - (onset > 1 - DETECTOR_LAGS ? search_cost : 0.0));
    }
    return best;
}

/* The same for a rise in the noise of output j. */
static double noise_score(const Detector *d, int j)
{
    const double rise = output_energy(d, j, DBL_MAX) / DETECTOR_LENGTH;
    return rise > 1.0 ? DETECTOR_LENGTH * (rise - 1.0 - log(rise)) - 2.0 * log(DETECTOR_LENGTH) : 0.0;
}

/* After tabulate_steps: the better of the two. Sensors are given odds of ten to one over actuators. */
static double channel_score(const Detector *d, int j)
{
    const int output = j - (CHANNELS - OUTPUTS);
    const double step = step_score(d, j);
    return output < 0 ? step - 2.0 * log(10.0) : fmax(step, noise_score(d, output));
}`;

export const BEST_CHANNEL = c`
/* The channel that best explains the latest statistic. */
static int detector_suspect(Detector *d)
{
    int suspect = 0;
    double best = -DBL_MAX;
    tabulate_steps(d);
    for (int j = 0; j < CHANNELS; j++) {
        const double score = channel_score(d, j);
        if (beats(score, best)) {
            suspect = j;
            best = score;
        }
    }
    return suspect;
}`;

export function isolationPart({ filter, window }: VarxGains, { channels, outputs }: StageShape): CFragment {
  const robust = hasLeverage(filter);
  const response = whitenedResponse(filter, channels.length - outputs, [...channels.keys()]);
  const byChannel = channels.map((_, j) => response.map((h) => h.getColumn(j)));
  const products = byChannel.map((lags) => lags.flatMap((h) => lags.map((other) => dot(h, other))));
  return joinFragments(
    {
      tables: [
        ["responses", byChannel.map((lags) => lags.flat()), "What a unit fault on each channel adds, lag by lag."],
        ["response_products", products, "For each channel, the products of those responses with one another."],
      ],
      fields: [["tails", window * outputs, "Scratch for the suspect: R"]],
      code: robust ? TABULATE.robust : TABULATE.nominal,
    },
    robust && {
      fields: [
        ["steps", window * window, "Scratch for the suspect: unit steps, white in time"],
        ["overlaps", window * window, "Scratch for the suspect: N"],
      ],
    },
    {
      code: scoring(
        robust ? "d->overlaps[a * DETECTOR_LENGTH + (onset + m > 0 ? onset + m : 0)]" : "(double)(DETECTOR_LENGTH - a)",
      ),
    },
  );
}
