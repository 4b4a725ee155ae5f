import { blockToeplitz, Matrix, slice } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import type { HorizonGains } from "./gains.js";

/** The fixed gain as a filter on the samples themselves, by (16): f̂ = weights·[z(k−L+1); …; z(k)]. */
export function sampleWeights({ filter: { past, whitening }, horizon, gain }: HorizonGains): Matrix {
  const F = new Matrix(whitening);
  const channels = F.columns / (past + 1);
  const byLag = Array.from({ length: past + 1 }, (_, lag) => slice(F, 0, (past - lag) * channels, F.rows, channels));
  return multiply(new Matrix(gain), blockToeplitz(byLag, horizon));
}
