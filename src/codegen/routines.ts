/** The small routines that the parts share. */
import { c } from "../methods/c/syntax.js";

/** Each may call only those above it. */
const ROUTINES = {
  dot: c`
static double dot(int n, const double *x, const double *y)
{
    double sum = 0.0;
    for (int i = 0; i < n; i++) sum += x[i] * y[i];
    return sum;
}`,
  add_scaled: c`
static void add_scaled(int n, double factor, const double *x, double *y)
{
    for (int i = 0; i < n; i++) y[i] += factor * x[i];
}`,
  multiply: c`
/* y = A x, with A stored row by row. */
static void multiply(int rows, int columns, const double *A, const double *x, double *y)
{
    for (int i = 0; i < rows; i++) y[i] = dot(columns, A + i * columns, x);
}`,
  multiply_lower: c`
/* y = L x, where only the lower triangle of L is stored. */
static void multiply_lower(int n, const double *L, const double *x, double *y)
{
    for (int i = 0; i < n; i++) y[i] = dot(i + 1, L + i * (i + 1) / 2, x);
}`,
  copy: c`
/* The two may overlap. */
static void copy(int n, const double *from, double *to)
{
    memmove(to, from, (size_t)n * sizeof *to);
}`,
  slide: c`
/* Drops the oldest entry of a window that has 'length' entries of 'size' doubles. Returns the room for the newest. */
static double *slide(int length, int size, double *window)
{
    copy((length - 1) * size, window + size, window);
    return window + (length - 1) * size;
}`,
  cholesky: c`
/* Fills the lower triangle of L so that A = L L'. Returns false if A is not positive definite. */
static bool cholesky(int n, const double *A, double *L)
{
    for (int i = 0; i < n; i++) {
        double *row = L + i * n;
        for (int j = 0; j < i; j++) row[j] = (A[i * n + j] - dot(j, row, L + j * n)) / L[j * n + j];
        const double pivot = A[i * n + i] - dot(i, row, row);
        if (!(pivot > 0.0)) return false;
        row[i] = sqrt(pivot);
    }
    return true;
}`,
  solve_lower: c`
/* Replaces x by the solution of L y = x, for lower triangular L. */
static void solve_lower(int n, const double *L, double *x)
{
    for (int i = 0; i < n; i++) x[i] = (x[i] - dot(i, L + i * n, x)) / L[i * n + i];
}`,
  solve_upper: c`
/* Replaces x by the solution of L' y = x, for lower triangular L. */
static void solve_upper(int n, const double *L, double *x)
{
    for (int i = n - 1; i >= 0; i--) {
        x[i] /= L[i * n + i];
        for (int j = 0; j < i; j++) x[j] -= L[i * n + j] * x[i];
    }
}`,
  clear: c`
static void clear(int n, double *x)
{
    for (int i = 0; i < n; i++) x[i] = 0.0;
}`,
  outside: c`
/* How far a value is beyond a span. */
static double outside(double value, double least, double most)
{
    return fmax(0.0, fmax(value - most, least - value));
}`,
  model_error: c`
/* The variance that the error of the identified model adds to gain * innovations. Row t of 'regressors' is the
 * weighted regressor v(t); the errors of two innovations have the covariance v(t)'v(u). */
static double model_error(int length, int size, int rank, const double *gain, const double *regressors)
{
    double variance = 0.0;
    for (int i = 0; i < size; i++) {
        for (int r = 0; r < rank; r++) {
            double sum = 0.0;
            for (int t = 0; t < length; t++) sum += gain[t * size + i] * regressors[t * rank + r];
            variance += sum * sum;
        }
    }
    return variance;
}`,
  beats: c`
/* Of faults that differ only by rounding, the first is named, on every processor. */
static bool beats(double score, double best)
{
    return score - 1e-10 * fabs(score) > best;
}`,
};

/** The routines that `code` needs. One that is never called would draw a compiler's warning. */
export function routinesFor(code: string): string {
  const needed: string[] = [];
  for (const [name, text] of Object.entries(ROUTINES).reverse()) {
    if ([code, ...needed].some((caller) => new RegExp(`\\b${name}\\(`).test(caller))) needed.unshift(text);
  }
  return needed.join("\n\n");
}
