import { expect } from "vitest";

const flat = (value) =>
  typeof value === "number" ? [value] : Array.from(value.to2DArray?.() ?? value).flatMap((entry) => flat(entry));

/** Largest difference between two numbers, arrays or matrices, relative to the largest expected entry. */
export function relativeError(actual, expected) {
  const [a, b] = [flat(actual), flat(expected)];
  expect(a.length).toBe(b.length);
  const size = b.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  return a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0) / size;
}

export function expectClose(actual, expected, tolerance = 1e-9) {
  expect(relativeError(actual, expected)).toBeLessThanOrEqual(tolerance);
}
