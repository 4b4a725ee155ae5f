import { sideBySide, slice, stacked } from "../linalg/matrix.js";
import type { StateSpace } from "./plant.js";

const SWEEPS = 30;

/** A system in units that make its entries alike in size: x = diag(states)·x̃ and y = diag(outputs)·ỹ. */
export interface Balanced extends StateSpace {
  states: number[];
  outputs: number[];
}

/**
 * Osborne's balancing of the states, with each input's column and each output's row brought to unit length.
 * Scales are powers of two, so nothing is rounded. Poles and zeros are unchanged.
 */
export function balanced({ A, B, C, D }: StateSpace): Balanced {
  const n = A.rows;
  const M = stacked([sideBySide([A, B]), sideBySide([C, D])]);
  const scales = new Array<number>(M.rows).fill(1);
  const length = (entries: number[], skip = -1): number => Math.hypot(...entries.filter((_, i) => i !== skip));
  const rounded = (size: number): number => (size > 0 ? 2 ** Math.round(Math.log2(size)) : 1);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const before = scales.join();
    for (let j = n; j < M.columns; j++) M.mulColumn(j, 1 / rounded(length(M.getColumn(j))));
    for (let i = M.rows - 1; i >= 0; i--) {
      const row = length(M.getRow(i), i < n ? i : -1);
      const column = i < n ? length(M.getColumn(i), i) : 0;
      const scale = rounded(row && column ? Math.sqrt(row / column) : row || (column && 1 / column));
      M.mulRow(i, 1 / scale);
      if (i < n) M.mulColumn(i, scale);
      scales[i] *= scale;
    }
    if (scales.join() === before) break;
  }
  return {
    A: slice(M, 0, 0, n, n),
    B: slice(M, 0, n, n, B.columns),
    C: slice(M, n, 0, C.rows, n),
    D: slice(M, n, n, D.rows, D.columns),
    states: scales.slice(0, n),
    outputs: scales.slice(n),
  };
}
