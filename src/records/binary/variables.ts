/** Makes one table from the variables of a MAT-file or a NumPy file. */
import { InputError } from "../../core/errors.js";
import { listed, suggestion } from "../../core/text.js";
import { checkWidth } from "../arrays.js";
import { damaged } from "../bytes.js";
import type { Reading, Table } from "../table.js";
import { type Column, columnsTable } from "./columns.js";
import { readMat5 } from "./mat5.js";
import { readNpy } from "./npy.js";
import { fieldName, type NumericVariable, type Variable } from "./variable.js";

const RATE_NAME = /^(fs|sampl(e|ing)_?(rate|freq(uency)?))$/i;
const STEP_NAME = /^(ts|dt|sampl(e|ing)_?(time|period|interval))$/i;

export async function readVariables(
  bytes: Uint8Array,
  format: "npy" | "mat" | "hdf5",
  source: string,
): Promise<Variable[]> {
  const readHdf5 = format === "hdf5" ? (await import("./hdf5.js")).readHdf5 : undefined;
  try {
    if (readHdf5) return await readHdf5(bytes, source);
    return format === "mat" ? await readMat5(bytes, source) : readNpy(bytes, "", source);
  } catch (error) {
    throw damaged(source, error);
  }
}

function describe(variable: Variable): string {
  const content =
    variable.kind === "numbers"
      ? `${variable.rows}×${variable.columns}`
      : variable.kind === "text"
        ? "text"
        : variable.what;
  return `${variable.name ? `"${variable.name}"` : "the array"} is ${content}`;
}

function isSignal(variable: Variable): variable is NumericVariable {
  return variable.kind === "numbers" && variable.rows * variable.columns > 1;
}

/** Samples run down a matrix, unless it is transposed, and along a vector whichever way it lies. */
function isSideways({ rows, columns }: NumericVariable, transpose = false): boolean {
  return rows === 1 || (columns > 1 && transpose);
}

function chosenVariables(
  variables: readonly Variable[],
  { variable: choice = "", source }: Reading,
): NumericVariable[] {
  return choice.split(",").flatMap((written) => {
    const name = written.trim();
    const exact = variables.filter((variable) => variable.name === name);
    const found =
      exact.length > 0
        ? exact
        : variables.filter(
            (v) => v.name.startsWith(`${name}.`) || fieldName(v) === name || ("leaf" in v && v.leaf === name),
          );
    if (found.length === 0) {
      throw new InputError(
        `${source} has no variable "${name}". ${suggestion(
          name,
          variables.map((v) => v.name),
        )}`,
      );
    }
    if (!found.some(isSignal)) throw new InputError(`${source}: ${describe(found[0])}, so it is not a record.`);
    return found.filter(isSignal);
  });
}

function columnsOf(variable: NumericVariable, name: string, reading: Reading): Column[] {
  const { rows, columns, columnMajor, data } = variable;
  const [down, across] = columnMajor ? [1, rows] : [columns, 1];
  const [count, stride, apart] = isSideways(variable, reading.transpose)
    ? [rows, across, down]
    : [columns, down, across];
  checkWidth(count, reading.source);
  return Array.from({ length: count }, (_, j) => ({
    heading: count > 1 && name ? `${name}${j + 1}` : name,
    data,
    offset: j * apart,
    stride,
  }));
}

/** A lone number called fs or Ts, or the like. */
function statedRate(variables: readonly Variable[], { remarks }: Reading): number | undefined {
  for (const variable of variables) {
    if (
      variable.kind !== "numbers" ||
      variable.data.length !== 1 ||
      !(variable.data[0] > 0 && variable.data[0] < Infinity)
    )
      continue;
    const isRate = RATE_NAME.test(fieldName(variable));
    if (!isRate && !STEP_NAME.test(fieldName(variable))) continue;
    remarks.notes.push(`The sample rate is taken from "${variable.name}".`);
    return isRate ? variable.data[0] : 1 / variable.data[0];
  }
  return undefined;
}

/** One matrix gives unnamed columns. Several variables of one length stand side by side, under their own names. */
export function variablesTable(variables: readonly Variable[], reading: Reading): Table {
  const { source, remarks, transpose } = reading;
  const chosen = reading.variable === undefined ? variables.filter(isSignal) : chosenVariables(variables, reading);
  if (chosen.length === 0) {
    throw new InputError(
      `${source} holds no matrix or vector of real numbers${variables.length ? ": " : ""}${listed(variables.map(describe))}.`,
    );
  }
  const lengths = chosen.map((variable) => (isSideways(variable, transpose) ? variable.columns : variable.rows));
  const matrices = chosen.filter(({ rows, columns }) => rows > 1 && columns > 1);
  // Two matrices may be inputs and outputs, or two experiments.
  const rivals =
    reading.variable === undefined && matrices.length > 1 && !matrices.every((v) => /^[uyx]$/i.test(fieldName(v)));
  if (rivals || lengths.some((length) => length !== lengths[0])) {
    throw new InputError(
      `${source} holds more than one table: ${listed(chosen.map(describe))}. ` +
        "Choose one with --variable, or several of one length, as in --variable u,y.",
    );
  }
  if (reading.variable === undefined) {
    const others = variables.filter(({ kind }) => kind === "other");
    if (others.length > 0) remarks.warn(`Not everything can be read: ${listed(others.map(describe), 4)}.`);
  }
  if (chosen[0].name)
    remarks.notes.push(
      `Variables read: ${listed(
        chosen.map(({ name }) => name),
        12,
      )}.`,
    );
  const columnsBy = (leafOf: (variable: NumericVariable) => string): Column[][] => {
    const short = new Set(chosen.map(leafOf)).size === chosen.length;
    const isAlone = chosen.length === 1 && matrices.length === 1;
    return chosen.map((variable) =>
      columnsOf(variable, isAlone ? "" : short ? leafOf(variable) : variable.name, reading),
    );
  };
  const columns = columnsBy((variable) => variable.leaf ?? fieldName(variable));
  const aliases = columnsBy(fieldName).flatMap((own) => own.map(({ heading }) => heading));
  const units = columns.flatMap((own, i) => own.map(() => chosen[i].unit ?? ""));
  const known = { aliases, units: units.some(Boolean) ? units : undefined, sampleRate: statedRate(variables, reading) };
  return columnsTable(columns.flat(), lengths[0], source, known);
}
