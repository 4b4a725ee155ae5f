import { expect, test } from "vitest";
import { tabulate } from "../../src/linalg/matrix.js";
import { readSymmetric, storeSymmetric } from "../../src/linalg/stored-symmetric.js";

const symmetric = (n) => tabulate(n, n, (i, j) => Math.sin(i * j + 1) * 10 ** ((i + j) % 40));

test.each([
  [3, "object"],
  [101, "string"],
  [102, "string"],
])("a matrix of %i rows comes back from JSON to the last bit", (n, type) => {
  const stored = JSON.parse(JSON.stringify(storeSymmetric(symmetric(n))));
  expect(typeof stored).toBe(type);
  expect(readSymmetric(stored, "The sums", n).to2DArray()).toEqual(symmetric(n).to2DArray());
});

test("text that is cut short, or is not base64, is called damaged", () => {
  const stored = storeSymmetric(symmetric(101));
  for (const text of [stored.slice(0, -8), `!${stored.slice(1)}`]) {
    expect(() => readSymmetric(text, "The sums", 101)).toThrow(/The sums are damaged/);
  }
});
