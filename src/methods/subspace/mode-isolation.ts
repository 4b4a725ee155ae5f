/** What both vibration tests produce, and the isolation tests on it: Basseville et al. (1997), §3.3. */
import { inversePositive, solvePositive } from "../../linalg/cholesky.js";
import { Matrix } from "../../linalg/matrix.js";
import { apply, dot } from "../../linalg/products.js";

/** How far one block's modal parameters θ are from the healthy ones. */
export interface Deviation {
  values: number[];
  covariance: Matrix;
  /** For each watched mode, its places in `values`, the frequency's first. Empty if the block did not show it. */
  places: number[][];
}

export interface Decision {
  statistic: number;
  deviation: Deviation;
}

/** Consecutive places for groups of these sizes. */
export function placesFor(sizes: readonly number[]): number[][] {
  let next = 0;
  return sizes.map((size) => Array.from({ length: size }, () => next++));
}

/** xₐᵀ·(Aₐₐ)⁻¹·xₐ for the places a. */
export function inverseForm(A: Matrix, x: readonly number[], places: readonly number[]): number {
  const part = places.map((i) => x[i]);
  const solved = solvePositive(A.selection(places, places), Matrix.columnVector(part), "The modes' covariance");
  return dot(part, solved.getColumn(0));
}

/**
 * Two χ² tests for each mode that was seen. With the information I = covariance⁻¹ and the score ζ̃ = I·values:
 * the sensitivity test ζ̃ₐᵀ·Iₐₐ⁻¹·ζ̃ₐ (Lemma 3.2) assumes that the other modes are unchanged, while the min-max test
 * lets them change freely, which leaves only the mode's own values and their own covariance.
 */
export function isolationTests({ values, covariance, places }: Deviation) {
  const information = inversePositive(covariance, "The modes' covariance");
  const score = apply(information, values);
  return places.map((own): { sensitivity: number; minMax: number } | undefined =>
    own.length === 0
      ? undefined
      : { sensitivity: inverseForm(information, score, own), minMax: inverseForm(covariance, values, own) },
  );
}
