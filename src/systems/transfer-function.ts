/** From a plant file's `num` and `den` to a state-space model. */
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { counted } from "../core/text.js";
import { blockDiagonal, Matrix, sideBySide, stacked, tabulate } from "../linalg/matrix.js";
import { multiply } from "../linalg/products.js";
import { projectOut, rangeBasis, unitColumns } from "../linalg/range.js";
import { balanced } from "./balance.js";
import type { StateSpace } from "./plant.js";

/** A direction that A reaches with less than this share of its norm is round-off, left by a pole that cancels. */
const UNREACHED = 1e-11;

/** Coefficients in descending powers of s or z: one list, a list for each output, or outputs × inputs lists. */
export type Polynomials = number | readonly number[] | readonly (readonly (number | readonly number[])[])[];

/** Outputs × inputs polynomials, without leading zeros. */
function polynomialsOf(value: unknown, label: string): number[][][] {
  const isNested = (list: unknown): list is unknown[] => Array.isArray(list) && list.some(Array.isArray);
  const rows = isNested(value) ? value : [value];
  const grid = rows.map((row) => (rows.some(isNested) && Array.isArray(row) ? row : [row]));
  return grid.map((row, i) => {
    if (row.length !== grid[0].length) {
      throw new InputError(
        `${label} has ${counted(row.length, "polynomial")} in row ${i + 1}, but ${grid[0].length} in row 1. Give one for each input.`,
      );
    }
    return row.map((entry, j) => {
      const terms = [entry].flat();
      if (terms.length === 0 || !terms.every(Number.isFinite)) {
        throw new InputError(
          `${label}, output ${i + 1}, input ${j + 1} is ${JSON.stringify(entry)}. Give a list of numbers, highest power first.`,
        );
      }
      const first = terms.findIndex((term) => term !== 0);
      return first < 0 ? [] : terms.slice(first);
    });
  });
}

/** The controllable canonical form of one entry. */
function canonical(num: readonly number[], den: readonly number[], label: string): StateSpace {
  if (num.length > den.length) {
    throw new InputError(
      den.length === 0
        ? `${label}: den is zero. Write 1 for none.`
        : `${label}: num has degree ${num.length - 1} and den only ${den.length - 1}, so the output would lead the input. Add the missing lag.`,
    );
  }
  const n = num.length === 0 ? 0 : den.length - 1;
  const b = den.map((_, k) => (num[k - den.length + num.length] ?? 0) / den[0]);
  return {
    A: tabulate(n, n, (i, j) => (i === 0 ? -den[j + 1] / den[0] : Number(i === j + 1))),
    B: tabulate(n, 1, (i) => Number(i === 0)),
    C: tabulate(1, n, (_, j) => b[j + 1] - (b[0] * den[j + 1]) / den[0]),
    D: new Matrix([[b[0] ?? 0]]),
  };
}

/** The dual of the part that the inputs reach, by Arnoldi's process. Twice over, it leaves a minimal realisation. */
function reachedDual({ A, B, C, D }: StateSpace): StateSpace {
  let added = rangeBasis(unitColumns(B), UNREACHED);
  let basis = added;
  while (added.rows > 0 && basis.rows < A.rows) {
    added = rangeBasis(projectOut(basis, projectOut(basis, multiply(A, added.transpose()))), UNREACHED * A.norm());
    basis = stacked([basis, added]);
  }
  // Where nothing goes, the states stay as they are, and exact zeros with them.
  const T = basis.rows < A.rows ? basis : Matrix.eye(A.rows);
  return {
    A: multiply(T, A.transpose(), T.transpose()),
    B: multiply(T, C.transpose()),
    C: multiply(T, B).transpose(),
    D: D.transpose(),
  };
}

/** A minimal realisation. Entries that share a pole share its state, or an integrator would be hidden from the outputs. */
export function realisation(numerators: unknown, denominators: unknown, source: string): StateSpace {
  const [num, den] = [polynomialsOf(numerators, `${source}: num`), polynomialsOf(denominators, `${source}: den`)];
  const [outputs, inputs] = [num.length, num[0].length];
  const isCommon = den.flat().length === 1;
  if (!isCommon && (den.length !== outputs || den[0].length !== inputs)) {
    throw new InputError(
      `${source}: num has ${outputs}×${inputs} polynomials (outputs × inputs), but den has ${den.length}×${den[0].length}. ` +
        "Give one denominator for all, or one each.",
    );
  }
  const entries = num.flatMap((row, i) =>
    row.map((terms, j) => ({
      i,
      j,
      ...canonical(terms, isCommon ? den[0][0] : den[i][j], `${source}, output ${i + 1}, input ${j + 1}`),
    })),
  );
  const D = tabulate(outputs, inputs, (i, j) => entries[i * inputs + j].D.get(0, 0));
  const order = entries.reduce((sum, { A }) => sum + A.rows, 0);
  if (order > LIMITS.order) {
    throw new InputError(
      `${source}: the degrees of den add up to ${order}; the limit is ${LIMITS.order}. Reduce them.`,
    );
  }
  const whole = {
    A: blockDiagonal(entries.map(({ A }) => A)),
    B: stacked(entries.map(({ B, j }) => tabulate(B.rows, inputs, (r, c) => (c === j ? B.get(r, 0) : 0)))),
    C: sideBySide(entries.map(({ C, i }) => tabulate(outputs, C.columns, (r, c) => (r === i ? C.get(0, c) : 0)))),
    D,
  };
  const { states } = balanced(whole);
  const scaled = {
    A: tabulate(order, order, (i, j) => (whole.A.get(i, j) * states[j]) / states[i]),
    B: tabulate(order, inputs, (i, j) => whole.B.get(i, j) / states[i]),
    C: tabulate(outputs, order, (i, j) => whole.C.get(i, j) * states[j]),
    D,
  };
  const least = order > 0 ? reachedDual(reachedDual(scaled)) : whole;
  // A plant needs a state, even if it is a plain gain.
  return least.A.rows > 0 ? least : { A: new Matrix(1, 1), B: new Matrix(1, inputs), C: new Matrix(outputs, 1), D };
}
