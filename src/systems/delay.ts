import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { Matrix, place } from "../linalg/matrix.js";
import type { Plant } from "./plant.js";

/** A delay this close to a whole number of samples is that number, as 0.3 s is at 0.1 s a sample. */
const ROUNDING = 1e-9;

/** Checks one delay per input, and gives them in samples. `period` is the sample time if they are in seconds. */
export function delaysInSamples(delays: readonly number[], period: number | undefined, label: string): number[] {
  return delays.map((delay) => {
    const samples = delay / (period ?? 1);
    if (samples < 0) throw new InputError(`${label} holds ${delay}, but a delay must be 0 or more.`);
    if (Math.abs(samples - Math.round(samples)) < ROUNDING) return Math.round(samples);
    if (period !== undefined) return samples;
    throw new InputError(
      `${label} holds ${delay}, but in discrete time it counts whole samples. Round it, or give a continuous plant.`,
    );
  });
}

/**
 * The plant with each input's past values as further states, latest first. With a delay of d + φ samples, u[k − d]
 * acts for the last 1 − φ of a sample and u[k − d − 1] for the rest.
 * `heldFor(share)` is the B of an input that acts for only that last share of a sample.
 */
export function withDelays(
  plant: Plant,
  delays: readonly number[],
  heldFor: (share: number) => Matrix,
  label: string,
): Plant {
  const own = plant.A.rows;
  const n = delays.reduce((sum, delay) => sum + Math.ceil(delay), own);
  if (n > LIMITS.order) {
    throw new InputError(
      `${label} takes a state for each sample, which makes ${n} states; the limit is ${LIMITS.order}. Sample more slowly.`,
    );
  }
  const padded = (M: Matrix, rows: number, columns: number): Matrix => {
    const larger = new Matrix(rows, columns);
    place(larger, M, 0, 0);
    return larger;
  };
  const [B, E, F] = [plant.B, plant.E, plant.F].map((M) => padded(M, n, M.columns));
  const [A, C, D] = [padded(plant.A, n, n), padded(plant.C, plant.C.rows, n), plant.D.clone()];
  let first = own;
  for (const [j, delay] of delays.entries()) {
    if (delay === 0) continue;
    const [whole, length] = [Math.floor(delay), Math.ceil(delay)];
    const newer = whole < length ? heldFor(length - delay).getColumnVector(j) : new Matrix(own, 1);
    const oldest = first + length - 1;
    B.mulColumn(j, 0).set(first, j, 1);
    for (let i = first; i < oldest; i++) A.set(i + 1, i, 1);
    if (whole === 0) place(B, newer, 0, j);
    else if (whole < length) place(A, newer, 0, oldest - 1);
    place(A, plant.B.getColumnVector(j).sub(newer), 0, oldest);
    place(C, plant.D.getColumnVector(j), 0, oldest);
    D.mulColumn(j, 0);
    first += length;
  }
  return { ...plant, A, B, C, D, E, F };
}
