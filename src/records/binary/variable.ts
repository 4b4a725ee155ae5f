/** A named thing in a MAT-file or a NumPy file. The fields of a structure are named like "log.speed". */
export type Variable =
  NumericVariable | { name: string; kind: "text"; texts: string[] } | { name: string; kind: "other"; what: string };

export interface NumericVariable {
  name: string;
  kind: "numbers";
  rows: number;
  columns: number;
  /** Whether `data` runs down the columns, as in MATLAB, or along the rows. */
  columnMajor: boolean;
  data: ArrayLike<number>;
  /** The last part of the name, where that may itself hold dots, as the tag FIC101.OP does. */
  leaf?: string;
  unit?: string;
}

/** An array of any shape as a variable: a matrix, once dimensions of length 1 past the second are dropped. */
export function arrayVariable(
  name: string,
  shape: readonly number[],
  columnMajor: boolean,
  data: ArrayLike<number>,
  more: Pick<NumericVariable, "leaf" | "unit"> = {},
): Variable {
  const sizes = shape.length > 2 ? shape.filter((size) => size !== 1) : shape;
  if (sizes.length > 2)
    return { name, kind: "other", what: `a ${shape.join("×")} array, with more than two dimensions` };
  return { name, kind: "numbers", rows: sizes[0] ?? 1, columns: sizes[1] ?? 1, columnMajor, data, ...more };
}

/** The rows of a MATLAB character matrix. */
export function textVariable(name: string, rows: number, codes: ArrayLike<number>): Variable {
  const texts = Array.from({ length: Math.min(rows, codes.length) }, () => "");
  for (let i = 0; i < codes.length && texts.length > 0; i++) texts[i % texts.length] += String.fromCharCode(codes[i]);
  return { name, kind: "text", texts: texts.map((text) => text.trim()) };
}

/** A cell array, which is of use only as a list of names. */
export function cellVariable(name: string, cells: readonly Variable[]): Variable {
  if (cells.some((cell) => cell.kind !== "text")) return { name, kind: "other", what: "a cell array" };
  return { name, kind: "text", texts: cells.flatMap((cell) => (cell.kind === "text" ? cell.texts : [])) };
}

export const MATLAB_OBJECT = "a MATLAB object, such as a table, timeseries, string or ss (save plain matrices instead)";

/** The last part of a name such as "log.speed". */
export function fieldName({ name }: Variable): string {
  return name.slice(name.lastIndexOf(".") + 1);
}
