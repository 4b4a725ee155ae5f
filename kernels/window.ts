// The per-sample work of src/methods/innovation-window.ts, where the mathematics is. It is here because at these
// sizes a call from JavaScript costs as much as the arithmetic that it asks for.
import { at, cholesky, multiplyLower, multiplyVector, solveLower } from "./dense";

/** y = x. They may overlap if y comes first. */
function copy(n: i32, x: usize, y: usize): void {
  const end = at(x, n & ~7);
  for (; x < end; x += 64, y += 64) {
    const a = v128.load(x);
    const b = v128.load(x, 16);
    const c = v128.load(x, 32);
    const d = v128.load(x, 48);
    v128.store(y, a);
    v128.store(y, b, 16);
    v128.store(y, c, 32);
    v128.store(y, d, 48);
  }
  for (let i = 0; i < (n & 7); i++) store<f64>(at(y, i), load<f64>(at(x, i)));
}

/** Drops the first `by` entries of x and zeroes as many at its end. Returns the address of those. */
export function shift(n: i32, by: i32, x: usize): usize {
  const kept = max(0, n - by);
  copy(kept, at(x, by), x);
  for (let i = kept; i < n; i++) store<f64>(at(x, i), 0);
  return at(x, kept);
}

/** Appends V·x to the L rows of `regressors`, dropping the oldest, and keeps S = I + regressors·regressorsᵀ. */
export function slideCovariance(L: i32, rank: i32, V: usize, x: usize, regressors: usize, S: usize): void {
  const v = shift(L * rank, rank, regressors);
  multiplyLower(rank, V, rank, x, v);
  // Moving S one place up its diagonal leaves the last row and column to be filled.
  shift(L * L, L + 1, S);
  const lastRow = at(S, L * (L - 1));
  store<f64>(at(lastRow, L - 1), 1);
  multiplyVector(L, rank, 1, regressors, rank, v, lastRow);
  for (let t = 0; t < L; t++) store<f64>(at(S, t * L + L - 1), load<f64>(at(lastRow, t)));
}

/** Y = Xᵀ, with X m×n. */
export function transpose(m: i32, n: i32, X: usize, Y: usize): void {
  const step = <usize>n * 8;
  for (let j = 0; j < n; j++, X += 8) {
    for (let x = X, end = at(Y, m); Y < end; x += step, Y += 8) store<f64>(Y, load<f64>(x));
  }
}

/** Factors the L×L matrix S, or takes the identity if it has no factor, and solves that against the rows of X. */
export function whitenRows(L: i32, S: usize, factor: usize, X: usize, count: i32): void {
  copy(L * L, S, factor);
  if (cholesky(L, factor, L) !== 0) {
    for (let i = 0; i < L * L; i++) store<f64>(at(factor, i), i % (L + 1) === 0 ? 1 : 0);
  }
  solveLower(L, factor, L, X, count, L);
}

/** For each of the m rows x of X: Σ x² in `whole`, and Σ min(x², cap) in `capped`. */
export function rowEnergies(m: i32, n: i32, cap: f64, X: usize, whole: usize, capped: usize): void {
  const caps = f64x2.splat(cap);
  for (let i = 0; i < m; i++, X = at(X, n)) {
    let all = f64x2.splat(0);
    let some = all;
    for (let j = 0; j < n; j += 2) {
      const x = j + 1 < n ? v128.load(at(X, j)) : v128.load64_zero(at(X, j));
      const squares = f64x2.mul(x, x);
      all = f64x2.add(all, squares);
      some = f64x2.add(some, f64x2.pmin(squares, caps));
    }
    store<f64>(at(whole, i), f64x2.extract_lane(all, 0) + f64x2.extract_lane(all, 1));
    store<f64>(at(capped, i), f64x2.extract_lane(some, 0) + f64x2.extract_lane(some, 1));
  }
}
