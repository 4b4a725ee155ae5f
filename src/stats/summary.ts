export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

/** Sample variance, dividing by n − 1. */
export function variance(values: ArrayLike<number>): number {
  const centre = mean(values);
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i] - centre) ** 2;
  return sum / (values.length - 1);
}

export function rootMeanSquare(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i] ** 2;
  return Math.sqrt(sum / values.length);
}

/** The value below which `share` of the values lie, interpolating between neighbours. */
export function quantile(values: ArrayLike<number>, share: number): number {
  return sortedQuantile(new Float64Array(values).sort(), share);
}

/** The same, of values that are in rising order. */
export function sortedQuantile(sorted: Float64Array, share: number): number {
  const position = share * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** The length of the mean, the total variance and the root mean square of a vector of errors, given a series per entry. */
export function biasAndVariance(errors: readonly ArrayLike<number>[]): [bias: number, variance: number, rmse: number] {
  const bias = Math.hypot(...errors.map(mean));
  const spread = errors.reduce((sum, series) => sum + variance(series), 0);
  return [bias, spread, Math.sqrt(bias ** 2 + spread)];
}

/** The largest value, or 0 if none is positive. */
export function largest(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}
