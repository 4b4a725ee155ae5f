import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { counted } from "../core/text.js";
import { identity, Matrix, type MatrixLike, shapeOf } from "../linalg/matrix.js";
import { discretise } from "./discretise.js";
import { looseCovariance, looseMatrix } from "./loose-matrix.js";
import type { Plant } from "./plant.js";

/** A matrix as a list of rows. A number or a flat list will do where the shape is clear. */
export type LooseMatrix = MatrixLike | ArrayLike<number> | number;

/** A plant file: x⁺ = Ax + Bu + Ef + Fw, y = Cx + Du + Gf + v, with cov w = Q and cov v = R. */
export interface PlantDescription {
  /** Default: u1, u2, … */
  inputs?: readonly string[];
  /** Default: y1, y2, … */
  outputs?: readonly string[];
  /** Names for the columns of E and G. Default: f1, f2, … */
  faults?: readonly string[];
  A: LooseMatrix;
  /** Default: no inputs. */
  B?: LooseMatrix;
  C: LooseMatrix;
  /** Default: zero. */
  D?: LooseMatrix;
  /** Default: zero. */
  E?: LooseMatrix;
  /** Default: the identity, so that w is added to the state once a sample. */
  F?: LooseMatrix;
  /** Default: zero. */
  G?: LooseMatrix;
  /** Covariance per sample. A number or a flat list gives the diagonal. */
  Q: LooseMatrix;
  /** Covariance per sample. A number or a flat list gives the diagonal. */
  R: LooseMatrix;
  /** A, B, E and F give dx/dt, and are discretised with u, f and w held over each sample. */
  continuous?: boolean;
  /** Seconds between samples. */
  sampleTime?: number;
}

type Fields = Record<string, unknown>;

const KEYS = ["inputs", "outputs", "faults", "A", "B", "C", "D", "E", "F", "G", "Q", "R", "continuous", "sampleTime"];
const REQUIRED = {
  A: "the state matrix",
  C: "the output matrix",
  Q: "the covariance of the process noise (0 for none)",
  R: "the covariance of the measurement noise",
};

/** The fields that hold something. Others may stand beside them, as in a MAT-file, unless they look like a slip. */
function fieldsOf(value: unknown, source: string): Fields {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new InputError(`${source} must be an object with the matrices A, B, C, Q and R.`);
  }
  const isEmpty = (entry: unknown): boolean => entry == null || (Array.isArray(entry) && entry.length === 0);
  const fields = Object.fromEntries(Object.entries(value).filter(([, entry]) => !isEmpty(entry)));
  const outline = (key: string): string => key.toLowerCase().replace(/(?<=.)[aeiou_ -]|s$/g, "");
  for (const key of Object.keys(fields).filter((name) => !KEYS.includes(name))) {
    const meant = KEYS.find((known) => outline(known) === outline(key) && known.length > 1 === key.length > 1);
    if (meant && !(meant in fields)) throw new InputError(`${source}: "${key}" is not known. Did you mean "${meant}"?`);
  }
  for (const [key, meaning] of Object.entries(REQUIRED)) {
    if (!(key in value) || (key !== "Q" && !(key in fields))) {
      throw new InputError(`${source}: ${key} is missing. Give ${meaning}.`);
    }
  }
  return fields;
}

function scalarOf(value: unknown): unknown {
  if (Matrix.isMatrix(value)) return scalarOf(value.to1DArray());
  const list = value as ArrayLike<unknown> | undefined;
  return typeof list === "object" && list?.length === 1 ? scalarOf(list[0]) : value;
}

function namesOf(value: unknown, label: string, prefix: string, count: number, matrix: string): string[] {
  if (value === undefined) return Array.from({ length: count }, (_, i) => `${prefix}${i + 1}`);
  const names = [value].flat(2);
  if (!names.every((name): name is string => typeof name === "string" && name.trim() !== "")) {
    throw new InputError(`${label} must be a list of names, such as ["${prefix}1", "${prefix}2"].`);
  }
  if (names.length !== count) {
    throw new InputError(`${label} has ${counted(names.length, "name")}, but needs ${count}: one for each ${matrix}.`);
  }
  return names.map((name) => name.trim());
}

function requireDistinct(names: readonly string[], source: string): void {
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated !== undefined) throw new InputError(`${source}: the name "${repeated}" is used twice. Rename one.`);
}

function timingOf(fields: Fields, source: string): { continuous: boolean; sampleTime?: number } {
  const [continuous, sampleTime] = [scalarOf(fields.continuous) ?? false, scalarOf(fields.sampleTime)];
  if (![true, false, 0, 1].includes(continuous as boolean)) {
    throw new InputError(`${source}: continuous is ${JSON.stringify(continuous)}, but must be true or false.`);
  }
  if (sampleTime === undefined && !continuous) return { continuous: false };
  if (typeof sampleTime !== "number" || !(sampleTime > 0 && sampleTime < Infinity)) {
    const found = sampleTime === undefined ? "missing from a continuous plant" : JSON.stringify(sampleTime);
    throw new InputError(`${source}: sampleTime is ${found}. Give the seconds between samples, a number above 0.`);
  }
  return { continuous: Boolean(continuous), sampleTime };
}

function matricesOf(fields: Fields, source: string): Omit<Plant, "inputs" | "outputs" | "faults"> {
  const read = (key: string, layout: string, rows?: number, columns?: number): Matrix =>
    key in fields
      ? looseMatrix(fields[key], `${source}: ${key} (${layout})`, rows, columns)
      : new Matrix(rows ?? 0, columns ?? 0);
  const A = read("A", "states × states");
  const n = A.rows;
  if (A.columns !== n) throw new InputError(`${source}: A is ${shapeOf(A)}, but must be square: states × states.`);
  if (n > LIMITS.order) throw new InputError(`${source} has ${n} states; the limit is ${LIMITS.order}. Reduce it.`);
  const C = read("C", "outputs × states", undefined, n);
  const width = (key: string, layout: string): number =>
    scalarOf(fields[key]) === 0 ? 0 : read(key, layout, C.rows).columns;
  const B = read("B", "states × inputs", n, "B" in fields ? undefined : width("D", "outputs × inputs"));
  const E = read("E", "states × faults", n, "E" in fields ? undefined : width("G", "outputs × faults"));
  const F = "F" in fields ? read("F", "states × noises", n) : identity(n);
  if (B.columns + C.rows > LIMITS.channels) {
    throw new InputError(`${source} has ${B.columns + C.rows} inputs and outputs; the limit is ${LIMITS.channels}.`);
  }
  const D = read("D", "outputs × inputs", C.rows, B.columns);
  const G = read("G", "outputs × faults", C.rows, E.columns);
  const noise = "F" in fields ? "column of F" : "state";
  const Q = looseCovariance(fields.Q ?? 0, `${source}: Q (a row and a column for each ${noise})`, F.columns);
  const R = looseCovariance(fields.R, `${source}: R (a row and a column for each output)`, C.rows);
  return { A, B, C, D, E, F, G, Q, R };
}

/**
 * The checked, discrete-time plant of a `PlantDescription`, such as a parsed plant file. A `Plant` passes unchanged.
 * `source` names it in errors.
 */
export function plantFrom(value: unknown, source = "The plant"): Plant {
  const fields = fieldsOf(value, source);
  const matrices = matricesOf(fields, source);
  const { continuous, sampleTime } = timingOf(fields, source);
  const plant: Plant = {
    inputs: namesOf(fields.inputs, `${source}: inputs`, "u", matrices.B.columns, "column of B"),
    outputs: namesOf(fields.outputs, `${source}: outputs`, "y", matrices.C.rows, "row of C"),
    faults: namesOf(fields.faults, `${source}: faults`, "f", matrices.E.columns, "column of E and G"),
    ...matrices,
  };
  requireDistinct([...plant.inputs, ...plant.outputs], source);
  requireDistinct(plant.faults, source);
  if (sampleTime === undefined) return plant;
  if (!continuous) return { ...plant, sampleTime };
  const { A, hold } = discretise(plant.A, sampleTime, source);
  return { ...plant, A, B: hold(plant.B), E: hold(plant.E), F: "F" in fields ? hold(plant.F) : plant.F, sampleTime };
}
