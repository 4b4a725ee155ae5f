import { InputError } from "../core/errors.js";
import { identity, Matrix } from "../linalg/matrix.js";
import { multiply } from "../linalg/products.js";

/** The series is summed for a step whose norm is below ½, where this many terms reach round-off. */
const TERMS = 16;

/**
 * Zero-order hold of dx/dt = Ac·x + Bc·u over T seconds: A = exp(Ac·T), and `hold(Bc)` = ∫₀ᵀ exp(Ac·t) dt · Bc.
 * Both come from one Taylor series and repeated doubling. A − I is what is doubled, so slow modes keep their digits.
 */
export function discretise(Ac: Matrix, T: number, source: string): { A: Matrix; hold: (Bc: Matrix) => Matrix } {
  const I = identity(Ac.rows);
  const doublings = Math.min(1000, Math.max(0, Math.ceil(Math.log2(2 * T * Ac.norm()))));
  const step = T / 2 ** doublings;
  const X = Matrix.mul(Ac, step);
  let series = I;
  for (let k = TERMS; k > 1; k--) series = multiply(X, series).div(k).add(I);
  let change = multiply(X, series);
  let integral = series.mul(step);
  for (let i = 0; i < doublings; i++) {
    const onePlusA = Matrix.mul(I, 2).add(change);
    [change, integral] = [multiply(onePlusA, change), multiply(onePlusA, integral)];
  }
  if (!Number.isFinite(change.sum() + integral.sum())) {
    throw new InputError(`${source}: A overflows over a sampleTime of ${T} s. Check its units, or sample faster.`);
  }
  return { A: change.add(I), hold: (Bc) => multiply(integral, Bc) };
}
