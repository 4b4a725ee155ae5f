import { expect, test } from "vitest";
import { matrixSchema, validated } from "../src/core/schema.js";

test("a stored matrix is copied, and its first fault is named however many there are", () => {
  const rows = [[1, 2]];
  const read = validated(matrixSchema, rows, "m.json");
  rows[0][0] = 5;
  expect(read).toEqual([[1, 2]]);
  expect(() => validated(matrixSchema, [[1], [2, null]], "m.json")).toThrow(/m\.json: 1\.1 is null/);
  expect(() => validated(matrixSchema, [3], "m.json")).toThrow(/m\.json: 0 is 3/);
  expect(() => validated(matrixSchema, [Array(200_000).fill("x")], "m.json")).toThrow(/m\.json: 0\.0 is "x"/);
});
