import { expect, test } from "vitest";
import { flattenColumns, Matrix, rowOf, unflattenColumns, zeroMatrix } from "../../src/linalg/matrix.js";

// These reach into ml-matrix's storage, so they are held to what its own methods give.
test.each([
  [0, 20],
  [1, 20],
  [3, 2],
  [3, 20],
])("a %i×%i matrix of ours is one of ml-matrix's", (rows, columns) => {
  const [ours, theirs] = [zeroMatrix(rows, columns), new Matrix(rows, columns)];
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      rowOf(ours, i)[j] = 100 * i + j;
      theirs.set(i, j, 100 * i + j);
    }
  }
  expect(ours).toStrictEqual(theirs);
  expect(ours.mmul(ours.transpose())).toStrictEqual(theirs.mmul(theirs.transpose()));
  const entries = new Float64Array(rows * columns);
  flattenColumns(ours, entries);
  expect([...entries]).toEqual(theirs.transpose().to1DArray());
  expect(unflattenColumns(rows, columns, entries)).toStrictEqual(theirs);
});
