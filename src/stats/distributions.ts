/** Upper tails and their inverses. Tails are computed directly, since 1 − cdf is 0 wherever the tail is below 1e-16. */
import jStat from "jstat";

const PRECISION = 1e-16;

/** The regularised upper incomplete gamma function Q(a, x): its series below a + 1, its continued fraction above. */
function upperGamma(a: number, x: number): number {
  if (x <= 0) return 1;
  if (x === Infinity) return 0;
  const front = Math.exp(a * Math.log(x) - x - jStat.gammaln(a));
  if (x < a + 1) {
    let sum = 0;
    for (let n = 1, term = 1 / a; term > PRECISION * sum; term *= x / (a + n++)) sum += term;
    return 1 - front * sum;
  }
  // Lentz's recurrence.
  let [b, c] = [x + 1 - a, Infinity];
  let d = 1 / b;
  let fraction = d;
  for (let n = 1, change = 0; Math.abs(change - 1) > 4 * PRECISION && n < 1e6; n++) {
    const numerator = -n * (n - a);
    b += 2;
    d = 1 / (b + numerator * d);
    c = b + numerator / c;
    change = c * d;
    fraction *= change;
  }
  return front * fraction;
}

/** The x ≥ 0 at which a function that falls towards 0 equals `level`, by bracketing and bisection. */
export function solveFalling(falling: (x: number) => number, level: number): number {
  let [low, high] = [0, 1];
  while (falling(high) > level && high < 1e300) [low, high] = [high, 2 * high];
  for (let step = 0; step < 200 && high - low > 4 * PRECISION * high; step++) {
    const middle = (low + high) / 2;
    if (falling(middle) > level) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** P(χ² > x). The degrees of freedom need not be whole. */
export function chiSquareTail(x: number, degrees: number): number {
  return upperGamma(degrees / 2, x / 2);
}

/** The x with P(χ² > x) = rate. */
export function chiSquareThreshold(rate: number, degrees: number): number {
  return solveFalling((x) => chiSquareTail(x, degrees), rate);
}

/** P(χ²(λ) > x), as a Poisson mixture of central tails, summed outwards from the likeliest term. */
export function noncentralChiSquareTail(x: number, degrees: number, noncentrality: number): number {
  if (noncentrality <= 0) return chiSquareTail(x, degrees);
  // The norm is at least √λ less one standard normal, and that exceeds 9 with probability 1e-19.
  if (Math.sqrt(noncentrality) - Math.sqrt(Math.max(x, 0)) > 9) return 1;
  const mean = noncentrality / 2;
  const weight = (j: number): number => Math.exp(j * Math.log(mean) - mean - jStat.gammaln(j + 1));
  const term = (j: number): number => weight(j) * chiSquareTail(x, degrees + 2 * j);
  let sum = 0;
  for (let j = Math.floor(mean); weight(j) > PRECISION * sum; j++) sum += term(j);
  for (let j = Math.floor(mean) - 1; j >= 0 && term(j) > PRECISION * sum; j--) sum += term(j);
  return Math.min(1, sum);
}

/** P(N(0, 1) > x) */
export function normalTail(x: number): number {
  const half = chiSquareTail(x * x, 1) / 2;
  return x >= 0 ? half : 1 - half;
}

/** P(F(d1, d2) > x) */
export function fisherTail(x: number, d1: number, d2: number): number {
  return x <= 0 ? 1 : jStat.ibeta(d2 / (d2 + d1 * x), d2 / 2, d1 / 2);
}

/** The x with P(F(d1, d2) > x) = rate. */
export function fisherThreshold(rate: number, d1: number, d2: number): number {
  return solveFalling((x) => fisherTail(x, d1, d2), rate);
}
