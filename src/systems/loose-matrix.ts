/** Matrices as people and MAT-files write them, where a scalar or a vector has no orientation. */
import { InputError } from "../core/errors.js";
import { brief, counted } from "../core/text.js";
import { checkedMatrix, Matrix, type MatrixLike, shapeOf, symmetrized, tabulate } from "../linalg/matrix.js";
import { symmetricEigen } from "../linalg/spectral.js";

/** Errors in a correlation up to this size are put down to printing with six digits. */
const ROUNDING = 1e-5;

function asWritten(value: unknown, label: string): Matrix {
  if (typeof value === "number") return checkedMatrix([[value]], label);
  const isFlat = ArrayBuffer.isView(value) || (Array.isArray(value) && value.every((item) => typeof item !== "object"));
  return checkedMatrix((isFlat ? [value] : value) as MatrixLike, label);
}

/** A checked matrix of the given size. A vector is turned to fit, and a lone 0 is a zero matrix. */
export function looseMatrix(value: unknown, label: string, rows?: number, columns?: number): Matrix {
  const A = asWritten(value, label);
  const fits = (M: Matrix): boolean => M.rows === (rows ?? M.rows) && M.columns === (columns ?? M.columns);
  if (fits(A)) return A;
  if (A.size === 0 && !(rows && columns)) return new Matrix(rows ?? 0, columns ?? 0);
  if (A.size === 1 && A.get(0, 0) === 0) return new Matrix(rows ?? 1, columns ?? 1);
  if (A.isVector() && fits(A.transpose())) return A.transpose();
  const wanted = shapeOf({ rows: rows ?? A.rows, columns: columns ?? A.columns });
  const hint = fits(A.transpose()) ? " It looks transposed: write it as a list of rows." : "";
  throw new InputError(`${label} is ${shapeOf(A)}, but must be ${wanted}.${hint}`);
}

/** A value for each input or output, from one for all or one each. Nothing stands for zero. */
export function onePerSignal(value: unknown, label: string, count: number, noun: string): number[] {
  const levels = looseMatrix(value ?? 0, label).to1DArray();
  if (levels.length === 1 || levels.length === count)
    return Array.from({ length: count }, (_, i) => levels.at(i) ?? levels[0]);
  throw new InputError(
    `${label} has ${counted(levels.length, "value")}, but the plant has ${counted(count, noun)}. ` +
      "Give one value for all, or one each.",
  );
}

/** A checked n×n covariance, made exactly symmetric. A number or a vector gives the diagonal. */
export function looseCovariance(value: unknown, label: string, n: number): Matrix {
  const written = asWritten(value, label);
  const entries = written.to1DArray();
  const isDiagonal = entries.length === 1 || (entries.length === n && Math.min(written.rows, written.columns) === 1);
  const S = isDiagonal
    ? tabulate(n, n, (i, j) => (i === j ? entries[i % entries.length] : 0))
    : looseMatrix(written, label, n, n);
  requireSemidefinite(S, label);
  return symmetrized(S);
}

/** Judged on the correlations, so that the units of one signal cannot hide a mistake in another. */
function requireSemidefinite(S: Matrix, label: string): void {
  const variances = S.diag();
  const floor = Number.EPSILON * Math.max(0, ...variances) || Number.MIN_VALUE;
  const negative = variances.findIndex((variance) => variance < -floor);
  if (negative >= 0) {
    throw new InputError(
      `${label} is not positive semidefinite: the variance in row ${negative + 1} is ${variances[negative]}. ` +
        "A variance must be 0 or more.",
    );
  }
  const sd = variances.map((variance) => Math.sqrt(variance > 0 ? variance : floor / ROUNDING));
  const correlation = tabulate(S.rows, S.rows, (i, j) => {
    if (Math.abs(S.get(i, j) - S.get(j, i)) <= ROUNDING * sd[i] * sd[j]) {
      return Math.max(-2, Math.min(2, S.get(i, j) / sd[i] / sd[j]));
    }
    throw new InputError(
      `${label} is not symmetric: row ${i + 1}, column ${j + 1} is ${S.get(i, j)}, but row ${j + 1}, ` +
        `column ${i + 1} is ${S.get(j, i)}. Make them equal.`,
    );
  });
  if ((symmetricEigen(correlation).values.at(-1) ?? 0) < -ROUNDING * S.rows) {
    const least = brief(symmetricEigen(S).values[S.rows - 1]);
    throw new InputError(
      `${label} is not positive semidefinite: it has the eigenvalue ${least}. ` +
        "Its off-diagonal entries are too large for its variances.",
    );
  }
}
