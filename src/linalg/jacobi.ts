/** Entries beside the diagonal count as zero below this share of the geometric mean of their diagonal ones. */
const NEGLIGIBLE = 1e-15;
const MOST_SWEEPS = 30;

function rotate(A: Float64Array, first: number, second: number, step: number, n: number, c: number, s: number): void {
  for (let k = 0; k < n; k++, first += step, second += step) {
    const x = A[first];
    A[first] = c * x - s * A[second];
    A[second] = s * x + c * A[second];
  }
}

/**
 * Replaces the small symmetric n×n matrix A by the diagonal U·A·Uᵀ, and writes the orthogonal U, whose rows are
 * the eigenvectors. Jacobi's method, for per-sample paths: it allocates nothing.
 */
export function diagonalize(n: number, A: Float64Array, U: Float64Array): void {
  for (let i = 0; i < n * n; i++) U[i] = i % (n + 1) === 0 ? 1 : 0;
  for (let sweep = 0, settled = false; !settled && sweep < MOST_SWEEPS; sweep++) {
    settled = true;
    for (let i = 0; i < n; i++) {
      for (let j = i + 1; j < n; j++) {
        if (!(Math.abs(A[i * n + j]) > NEGLIGIBLE * Math.sqrt(Math.abs(A[i * n + i] * A[j * n + j])))) continue;
        settled = false;
        const angle = Math.atan((2 * A[i * n + j]) / (A[j * n + j] - A[i * n + i])) / 2;
        const c = Math.cos(angle);
        const s = Math.sin(angle);
        rotate(A, i * n, j * n, 1, n, c, s);
        rotate(A, i, j, n, n, c, s);
        rotate(U, i * n, j * n, 1, n, c, s);
        A[i * n + j] = A[j * n + i] = 0;
      }
    }
  }
}
