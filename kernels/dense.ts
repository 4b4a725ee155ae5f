// Dense double-precision kernels in AssemblyScript, two lanes at a time.
//
// Matrices are row-major. Pointers are byte offsets; sizes and strides count doubles.
// Every inner loop runs along a row, so products take the form A·Bᵀ.

const BYTES: usize = 8;

export function at(base: usize, index: i32): usize {
  return base + <usize>index * BYTES;
}

function fused(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** (a₀ + a₁, b₀ + b₁) */
function laneSums(a: v128, b: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

function gather(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

function accumulate(target: usize, scale: v128, value: v128): void {
  v128.store(target, inline.always(fused(v128.load(target), scale, value)));
}

/** xᵀy */
export function dot(n: i32, x: usize, y: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  const end = inline.always(at(x, n & ~3));
  for (; x < end; x += 32, y += 32) {
    even = inline.always(fused(even, v128.load(x), v128.load(y)));
    odd = inline.always(fused(odd, v128.load(x, 16), v128.load(y, 16)));
  }
  even = f64x2.add(even, odd);
  let sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1);
  for (let i = 0; i < (n & 3); i++, x += BYTES, y += BYTES) sum += load<f64>(x) * load<f64>(y);
  return sum;
}

/** y += alpha·x */
export function axpy(n: i32, alpha: f64, x: usize, y: usize): void {
  const scale = f64x2.splat(alpha);
  const end = inline.always(at(x, n & ~1));
  for (; x < end; x += 16, y += 16) inline.always(accumulate(y, scale, v128.load(x)));
  if (n & 1) store<f64>(y, load<f64>(y) + alpha * load<f64>(x));
}

/** y[0..4] += alpha·A·x for four rows of A. */
function fourRows(k: i32, alpha: f64, A: usize, stride: i32, x: usize, y: usize): void {
  const step = <usize>stride * BYTES;
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  const end = inline.always(at(x, k & ~1));
  for (; x < end; x += 16, A += 16) {
    const v = v128.load(x);
    s0 = inline.always(fused(s0, v, v128.load(A)));
    s1 = inline.always(fused(s1, v, v128.load(A + step)));
    s2 = inline.always(fused(s2, v, v128.load(A + 2 * step)));
    s3 = inline.always(fused(s3, v, v128.load(A + 3 * step)));
  }
  s0 = inline.always(laneSums(s0, s1));
  s2 = inline.always(laneSums(s2, s3));
  if (k & 1) {
    const v = v128.load64_splat(x);
    s0 = inline.always(fused(s0, v, gather(A, A + step)));
    s2 = inline.always(fused(s2, v, gather(A + 2 * step, A + 3 * step)));
  }
  const scale = f64x2.splat(alpha);
  inline.always(accumulate(y, scale, s0));
  inline.always(accumulate(y + 16, scale, s2));
}

/** y += alpha·A·x, with A m×k. */
export function multiplyVector(m: i32, k: i32, alpha: f64, A: usize, stride: i32, x: usize, y: usize): void {
  let i = 0;
  for (; i + 4 <= m; i += 4) inline.always(fourRows(k, alpha, at(A, i * stride), stride, x, at(y, i)));
  for (; i < m; i++) store<f64>(at(y, i), load<f64>(at(y, i)) + alpha * inline.always(dot(k, at(A, i * stride), x)));
}

/** y += L·x, with L n×n and zero above its diagonal. */
export function multiplyLower(n: i32, L: usize, stride: i32, x: usize, y: usize): void {
  let i = 0;
  for (; i + 4 <= n; i += 4) inline.always(fourRows(i + 4, 1, at(L, i * stride), stride, x, at(y, i)));
  multiplyVector(n - i, n, 1, at(L, i * stride), stride, x, at(y, i));
}

/** y += U·x, with U n×n and zero below its diagonal. */
export function multiplyUpper(n: i32, U: usize, stride: i32, x: usize, y: usize): void {
  for (let i = 0; i < n; i += 4) {
    multiplyVector(min(4, n - i), n - i, 1, at(U, i * stride + i), stride, at(x, i), at(y, i));
  }
}

/** A 2×4 tile of C += alpha·A·Bᵀ, held in eight registers. */
function tile(k: i32, alpha: f64, A: usize, strideA: i32, B: usize, strideB: i32, C: usize, strideC: i32): void {
  const stepA = <usize>strideA * BYTES;
  const stepB = <usize>strideB * BYTES;
  let c00 = f64x2.splat(0);
  let c01 = c00;
  let c02 = c00;
  let c03 = c00;
  let c10 = c00;
  let c11 = c00;
  let c12 = c00;
  let c13 = c00;
  const end = inline.always(at(A, k & ~1));
  for (; A < end; A += 16, B += 16) {
    const a0 = v128.load(A);
    const a1 = v128.load(A + stepA);
    let b = v128.load(B);
    c00 = inline.always(fused(c00, a0, b));
    c10 = inline.always(fused(c10, a1, b));
    b = v128.load(B + stepB);
    c01 = inline.always(fused(c01, a0, b));
    c11 = inline.always(fused(c11, a1, b));
    b = v128.load(B + 2 * stepB);
    c02 = inline.always(fused(c02, a0, b));
    c12 = inline.always(fused(c12, a1, b));
    b = v128.load(B + 3 * stepB);
    c03 = inline.always(fused(c03, a0, b));
    c13 = inline.always(fused(c13, a1, b));
  }
  c00 = inline.always(laneSums(c00, c01));
  c02 = inline.always(laneSums(c02, c03));
  c10 = inline.always(laneSums(c10, c11));
  c12 = inline.always(laneSums(c12, c13));
  if (k & 1) {
    const a0 = v128.load64_splat(A);
    const a1 = v128.load64_splat(A + stepA);
    const left = gather(B, B + stepB);
    const right = gather(B + 2 * stepB, B + 3 * stepB);
    c00 = inline.always(fused(c00, a0, left));
    c02 = inline.always(fused(c02, a0, right));
    c10 = inline.always(fused(c10, a1, left));
    c12 = inline.always(fused(c12, a1, right));
  }
  const scale = f64x2.splat(alpha);
  const below = inline.always(at(C, strideC));
  inline.always(accumulate(C, scale, c00));
  inline.always(accumulate(C + 16, scale, c02));
  inline.always(accumulate(below, scale, c10));
  inline.always(accumulate(below + 16, scale, c12));
}

/** C += alpha·A·Bᵀ, with A m×k and B n×k. */
export function multiplyTransposed(
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  A: usize,
  strideA: i32,
  B: usize,
  strideB: i32,
  C: usize,
  strideC: i32,
): void {
  const tiledRows = m & ~1;
  const tiledColumns = n & ~3;
  for (let j = 0; j < tiledColumns; j += 4) {
    const b = at(B, j * strideB);
    for (let i = 0; i < tiledRows; i += 2) {
      inline.always(tile(k, alpha, at(A, i * strideA), strideA, b, strideB, at(C, i * strideC + j), strideC));
    }
  }
  if (tiledRows < m) {
    multiplyVector(n, k, alpha, B, strideB, at(A, tiledRows * strideA), at(C, tiledRows * strideC));
  }
  for (let j = tiledColumns; j < n; j++) {
    for (let i = 0; i < tiledRows; i++) {
      const c = at(C, i * strideC + j);
      store<f64>(c, load<f64>(c) + alpha * inline.always(dot(k, at(A, i * strideA), at(B, j * strideB))));
    }
  }
}

/** Forward substitution with the width×width diagonal block D (width ≤ 4), on `count` rows of X. */
function substitute(width: i32, D: usize, stride: i32, X: usize, count: i32, strideX: i32): void {
  if (width < 4) {
    for (let c = 0; c < width && count > 0; c++) {
      const d = at(D, c * stride);
      const reciprocal = 1 / load<f64>(at(d, c));
      for (let row = 0, x = X; row < count; row++, x = at(x, strideX)) {
        let value = load<f64>(at(x, c));
        for (let i = 0; i < c; i++) value -= load<f64>(at(d, i)) * load<f64>(at(x, i));
        store<f64>(at(x, c), value * reciprocal);
      }
    }
    return;
  }
  const d1 = at(D, stride);
  const d2 = at(d1, stride);
  const d3 = at(d2, stride);
  const r0 = 1 / load<f64>(D);
  const r1 = 1 / load<f64>(d1, 8);
  const r2 = 1 / load<f64>(d2, 16);
  const r3 = 1 / load<f64>(d3, 24);
  for (let row = 0; row < count; row++, X = at(X, strideX)) {
    const x0 = load<f64>(X) * r0;
    const x1 = (load<f64>(X, 8) - x0 * load<f64>(d1)) * r1;
    const x2 = (load<f64>(X, 16) - x0 * load<f64>(d2) - x1 * load<f64>(d2, 8)) * r2;
    const x3 = (load<f64>(X, 24) - x0 * load<f64>(d3) - x1 * load<f64>(d3, 8) - x2 * load<f64>(d3, 16)) * r3;
    store<f64>(X, x0);
    store<f64>(X, x1, 8);
    store<f64>(X, x2, 16);
    store<f64>(X, x3, 24);
  }
}

/**
 * A = L·Lᵀ in place, four columns at a time. Uses the lower triangle; entries just above the diagonal become scrap.
 * Returns 0, or the 1-based column whose pivot was not positive.
 */
export function cholesky(n: i32, A: usize, stride: i32): i32 {
  for (let j = 0; j < n; j += 4) {
    const width = min(4, n - j);
    const rows = at(A, j * stride);
    const D = at(rows, j);
    if (j > 0) multiplyTransposed(n - j, width, j, -1, rows, stride, rows, stride, D, stride);
    for (let c = 0; c < width; c++) {
      const row = at(D, c * stride);
      let pivot = load<f64>(at(row, c));
      for (let e = 0; e < c; e++) {
        const above = at(D, e * stride);
        let x = load<f64>(at(row, e));
        for (let i = 0; i < e; i++) x -= load<f64>(at(row, i)) * load<f64>(at(above, i));
        x /= load<f64>(at(above, e));
        store<f64>(at(row, e), x);
        pivot -= x * x;
      }
      if (!(pivot > 0)) return j + c + 1;
      store<f64>(at(row, c), Math.sqrt(pivot));
    }
    substitute(width, D, stride, at(D, width * stride), n - j - width, stride);
  }
  return 0;
}

/** Replaces each of the `count` rows x of X by L⁻¹x. */
export function solveLower(n: i32, L: usize, stride: i32, X: usize, count: i32, strideX: i32): void {
  for (let j = 0; j < n; j += 4) {
    const width = min(4, n - j);
    const rows = at(L, j * stride);
    if (j > 0) multiplyTransposed(count, width, j, -1, X, strideX, rows, stride, at(X, j), strideX);
    substitute(width, at(rows, j), stride, at(X, j), count, strideX);
  }
}

/** y += Aᵀ·x·alpha, with A m×k: a combination of A's rows. */
export function combineRows(m: i32, k: i32, alpha: f64, A: usize, stride: i32, x: usize, y: usize): void {
  const step = <usize>stride * BYTES;
  const paired = k & ~1;
  let i = 0;
  for (; i + 4 <= m; i += 4, x += 32, A += 4 * step) {
    const x0 = f64x2.splat(alpha * load<f64>(x));
    const x1 = f64x2.splat(alpha * load<f64>(x, 8));
    const x2 = f64x2.splat(alpha * load<f64>(x, 16));
    const x3 = f64x2.splat(alpha * load<f64>(x, 24));
    const end = at(y, paired);
    for (let a = A, target = y; target < end; a += 16, target += 16) {
      const first = inline.always(fused(f64x2.mul(x0, v128.load(a)), x1, v128.load(a + step)));
      const second = inline.always(fused(f64x2.mul(x2, v128.load(a + 2 * step)), x3, v128.load(a + 3 * step)));
      v128.store(target, f64x2.add(v128.load(target), f64x2.add(first, second)));
    }
    if (k & 1) {
      for (let r = 0; r < 4; r++) axpy(1, alpha * load<f64>(at(x, r)), at(A, r * stride + paired), end);
    }
  }
  for (; i < m; i++, x += BYTES, A += step) axpy(k, alpha * load<f64>(x), A, y);
}

/** Replaces each of the `count` rows x of X by L⁻ᵀx. */
export function solveUpper(n: i32, L: usize, stride: i32, X: usize, count: i32, strideX: i32): void {
  for (let j = (n - 1) & ~3; j >= 0; j -= 4) {
    const width = min(4, n - j);
    const rows = at(L, j * stride);
    for (let row = 0, x = X; row < count; row++, x = at(x, strideX)) {
      for (let c = j + width - 1; c >= j; c--) {
        let value = load<f64>(at(x, c));
        for (let i = c + 1; i < j + width; i++) value -= load<f64>(at(L, i * stride + c)) * load<f64>(at(x, i));
        store<f64>(at(x, c), value / load<f64>(at(L, c * stride + c)));
      }
      combineRows(width, j, -1, rows, stride, at(x, j), x);
    }
  }
}
