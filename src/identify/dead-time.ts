import { dot } from "../linalg/products.js";
import { rootMeanSquare } from "../stats/summary.js";
import { equationCount } from "./folds.js";
import type { Moments, Run, Scaling } from "./moments.js";
import { laggedSums, unscaled } from "./moments.js";
import type { VarxModel } from "./varx-model.js";
import { errorWeights } from "./varx-model.js";

/** Finds an effect that comes later than a model can see. */

export interface DeadTime {
  /** Channels: the cause, and the output that shows it. */
  from: number;
  to: number;
  samples: number;
}

const LONGEST = 300;
/** The search reads at most this many rows, and makes at most this many products. */
const MOST_ROWS = 20_000;
const MOST_PRODUCTS = 1e9;
/** A correlation counts if it is at least this, and this many of its standard errors. */
const LEAST_CORRELATION = 0.1;
/** The same for a cause that is itself an output, which shares more with other outputs. */
const LEAST_FROM_OUTPUT = 0.2;
const LEAST_ERRORS = 5;
/** Values are cut off at this many times their RMS, so that two spikes make no correlation. */
const CLIP = 4;

function standardised(values: Float64Array): Float64Array {
  const limit = CLIP * rootMeanSquare(values);
  const clipped = values.map((value) => Math.max(-limit, Math.min(limit, value)));
  const size = rootMeanSquare(clipped) || 1;
  return clipped.map((value) => value / size);
}

/** What is new in each channel at each sample: an input's change, or an output's prediction error. */
function newsOf(runs: readonly Run[], model: VarxModel, { offset, scale }: Scaling): Run {
  const { past, inputs } = model;
  const n = offset.length;
  const weights = errorWeights(model, model.markovParameters).to2DArray();
  const lead = Math.max(1, past);
  const news = offset.map(() => new Float64Array(Math.min(MOST_ROWS, equationCount(runs, lead))));
  const w = new Float64Array((past + 1) * n);
  let k = 0;
  for (const run of runs) {
    for (let t = 0; t < run[0].length && k < news[0].length; t++) {
      w.copyWithin(0, n);
      for (let c = 0; c < n; c++) w[past * n + c] = (run[c][t] - offset[c]) / scale[c];
      if (t < lead) continue;
      for (let c = 0; c < n; c++) news[c][k] = c < inputs ? run[c][t] - run[c][t - 1] : dot(weights[c - inputs], w);
      k++;
    }
  }
  return news.map(standardised);
}

/**
 * For each pair of channels, the lag past the model's order at which one's news best foretells the other's
 * prediction errors, if that is more than chance. Longest first.
 */
export function deadTimes(runs: readonly Run[], model: VarxModel, scaling: Scaling): DeadTime[] {
  const n = scaling.scale.length;
  const rows = Math.min(MOST_ROWS, equationCount(runs, model.past + 1));
  const longest = Math.floor(Math.min(LONGEST, rows / 10, MOST_PRODUCTS / (rows * n * n)));
  if (n < 2 || longest <= model.past) return [];
  const sums = laggedSums(newsOf(runs, model, scaling), longest, unscaled(n));
  const count = rows - longest;
  const found: DeadTime[] = [];
  for (let to = model.inputs; to < n; to++) {
    for (let from = 0; from < n; from++) {
      const sizes = Array.from({ length: longest - model.past }, (_, i) => {
        return Math.abs(sums[((model.past + 1 + i) * n + to) * n + from]);
      });
      const peak = Math.max(...sizes);
      const least = Math.max(
        from < model.inputs ? LEAST_CORRELATION : LEAST_FROM_OUTPUT,
        LEAST_ERRORS / Math.sqrt(count),
      );
      if (from !== to && peak >= least * count) found.push({ from, to, samples: model.past + 1 + sizes.indexOf(peak) });
    }
  }
  return found.sort((a, b) => b.samples - a.samples);
}

/** Whether an input's changes go with some output's within the order of these moments. */
export function actsAtOnce({ channels, past, products }: Moments, input: number, inputs: number): boolean {
  const place = (lag: number, channel: number): number => (past - lag) * channels + channel;
  const changes = (a: number, b: number): number =>
    products.get(a, b) -
    products.get(a - channels, b) -
    products.get(a, b - channels) +
    products.get(a - channels, b - channels);
  for (let lag = 0; lag < past; lag++) {
    for (let output = inputs; output < channels; output++) {
      const [a, b] = [place(lag, input), place(0, output)];
      if (changes(a, b) ** 2 > LEAST_CORRELATION ** 2 * changes(a, a) * changes(b, b)) return true;
    }
  }
  return false;
}
