import { z } from "zod";
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { counted } from "../core/text.js";
import { identity, Matrix, type MatrixLike, shapeOf } from "../linalg/matrix.js";
import { delaysInSamples, withDelays } from "./delay.js";
import { discretise } from "./discretise.js";
import { looseCovariance, looseMatrix, onePerSignal } from "./loose-matrix.js";
import type { Plant, PlantOrigin } from "./plant.js";
import { type Polynomials, realisation } from "./transfer-function.js";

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
  /** Required, with C, unless `num` and `den` are given. */
  A?: LooseMatrix;
  /** Default: no inputs. */
  B?: LooseMatrix;
  C?: LooseMatrix;
  /** Default: zero. */
  D?: LooseMatrix;
  /** Default: zero. */
  E?: LooseMatrix;
  /** Default: the identity, so that w is added to the state once a sample. */
  F?: LooseMatrix;
  /** Default: zero. */
  G?: LooseMatrix;
  /** Transfer functions, instead of A to G. The process noise is then added to the inputs. */
  num?: Polynomials;
  den?: Polynomials;
  /** Covariance per sample. A number or a flat list gives the diagonal. Required, unless a log is to give it. */
  Q?: LooseMatrix;
  /** The same. */
  R?: LooseMatrix;
  /** The operating point, from which u and y are measured: one value for all, or one each. Default: zero. */
  u0?: number | ArrayLike<number>;
  y0?: number | ArrayLike<number>;
  /** One for all inputs, or one each: whole samples, or seconds if `continuous`. Default: none. */
  inputDelay?: number | ArrayLike<number>;
  /** A, B, E and F give dx/dt, and are discretised with u, f and w held over each sample. */
  continuous?: boolean;
  /** Seconds between samples. */
  sampleTime?: number;
}

type Fields = Record<string, unknown>;

const MATRICES = ["A", "B", "C", "D", "E", "F", "G"];
const TRANSFER = ["num", "den"];
/** The fields of a plant file. */
export const PLANT_FIELDS = [
  ...MATRICES,
  ...TRANSFER,
  ...["Q", "R", "inputs", "outputs", "faults", "continuous", "sampleTime", "u0", "y0", "inputDelay"],
];
const MEANINGS: Record<string, string> = {
  A: "the state matrix, or transfer functions as num and den",
  C: "the output matrix",
  num: "the numerators of the transfer functions",
  den: "the denominators of the transfer functions",
  Q: "the covariance of the process noise (0 for none)",
  R: "the covariance of the measurement noise",
};

const originSchema = z.strictObject({
  source: z.string().optional(),
  delays: z.array(z.number().min(0)).default([]),
  missing: z.array(z.enum(["Q", "R"])).default([]),
  passedOver: z.array(z.string()).default([]),
});

/** The fields that hold something, with transfer functions as matrices. Others are noted, or refused if they look like a slip. */
function fieldsOf(value: unknown, source: string): { fields: Fields; origin: PlantOrigin } {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new InputError(`${source} must be an object with the matrices A, B, C, Q and R.`);
  }
  const isEmpty = (entry: unknown): boolean => entry == null || (Array.isArray(entry) && entry.length === 0);
  const fields = Object.fromEntries(Object.entries(value).filter(([, entry]) => !isEmpty(entry)));
  const isTransfer = !("A" in fields) && TRANSFER.some((key) => key in fields);
  const known = PLANT_FIELDS.filter((key) => isTransfer || !TRANSFER.includes(key));
  const earlier = originSchema.safeParse(fields.origin ?? {}).data;
  const others = Object.keys(fields).filter((key) => !known.includes(key) && !(earlier && key === "origin"));
  const outline = (key: string): string => key.toLowerCase().replace(/(?<=.)[aeiou_ -]|s$/g, "");
  for (const key of others) {
    const meant = known.find((name) => outline(name) === outline(key) && name.length > 1 === key.length > 1);
    if (meant && !(meant in fields)) throw new InputError(`${source}: "${key}" is not known. Did you mean "${meant}"?`);
  }
  const absent = (isTransfer ? TRANSFER : ["A", "C"]).find((key) => !(key in fields));
  if (absent) throw new InputError(`${source}: ${absent} is missing. Give ${MEANINGS[absent]}.`);
  const isUnset = (key: "Q" | "R"): boolean =>
    earlier?.missing.includes(key) === true && looseMatrix(fields[key] ?? 0, `${source}: ${key}`).norm() === 0;
  const origin = {
    source: earlier?.source ?? source,
    delays: earlier?.delays ?? [],
    // An empty Q is MATLAB's way to say that there is no process noise.
    missing: (["Q", "R"] as const).filter((key) => !(key in (key === "Q" ? value : fields)) || isUnset(key)),
    passedOver: [...(earlier?.passedOver ?? []), ...others],
  };
  if (!isTransfer) return { fields, origin };
  const stray = MATRICES.find((key) => key in fields);
  if (stray) {
    throw new InputError(
      `${source}: ${stray} cannot stand beside num and den, which name no states. Remove it, or give A, B and C instead.`,
    );
  }
  const system = realisation(fields.num, fields.den, source);
  return { fields: { ...fields, ...system, F: system.B }, origin };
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
  const noise = "F" in fields ? "column of F, or input of num and den" : "state";
  const Q = looseCovariance(fields.Q ?? 0, `${source}: Q (a row and a column for each ${noise})`, F.columns);
  const R = looseCovariance(fields.R ?? 0, `${source}: R (a row and a column for each output)`, C.rows);
  return { A, B, C, D, E, F, G, Q, R };
}

/** The plant in discrete time, with its delays as states. */
function sampled(plant: Plant, fields: Fields, source: string): { plant: Plant; delays: number[] } {
  const { continuous, sampleTime } = timingOf(fields, source);
  const period = continuous ? sampleTime : undefined;
  const label = `${source}: inputDelay`;
  const delays = delaysInSamples(onePerSignal(fields.inputDelay, label, plant.inputs.length, "input"), period, label);
  const discrete = { ...plant, ...(sampleTime && { sampleTime }) };
  if (period) {
    const { A, hold } = discretise(plant.A, period, source);
    Object.assign(discrete, { A, B: hold(plant.B), E: hold(plant.E), F: "F" in fields ? hold(plant.F) : plant.F });
  }
  if (!delays.some(Boolean)) return { plant: discrete, delays: [] };
  const heldFor = (share: number): Matrix => discretise(plant.A, share * (period ?? 0), source).hold(plant.B);
  return { plant: withDelays(discrete, delays, heldFor, label), delays };
}

/** The same as `plantFrom`, but Q and R may be left for a log to give. */
export function partialPlantFrom(value: unknown, source = "The plant"): Plant {
  const { fields, origin } = fieldsOf(value, source);
  const matrices = matricesOf(fields, source);
  const inputs = namesOf(fields.inputs, `${source}: inputs`, "u", matrices.B.columns, "column of B");
  const outputs = namesOf(fields.outputs, `${source}: outputs`, "y", matrices.C.rows, "row of C");
  const faults = namesOf(fields.faults, `${source}: faults`, "f", matrices.E.columns, "column of E and G");
  requireDistinct([...inputs, ...outputs], source);
  requireDistinct(faults, source);
  const { plant, delays } = sampled({ inputs, outputs, faults, ...matrices }, fields, source);
  if ("u0" in fields) plant.u0 = onePerSignal(fields.u0, `${source}: u0`, inputs.length, "input");
  if ("y0" in fields) plant.y0 = onePerSignal(fields.y0, `${source}: y0`, outputs.length, "output");
  if (delays.length > 0) origin.delays = delays;
  const isPlain = origin.delays.length + origin.missing.length + origin.passedOver.length === 0;
  return isPlain ? plant : { ...plant, origin };
}

/**
 * The checked, discrete-time plant of a `PlantDescription`, such as a parsed plant file. A `Plant` passes unchanged.
 * `source` names it in errors.
 */
export function plantFrom(value: unknown, source = "The plant"): Plant {
  const plant = partialPlantFrom(value, source);
  const { origin } = plant;
  if (!origin?.missing.length) return plant;
  const [key] = origin.missing;
  throw new InputError(
    `${origin.source}: ${key} is missing. Give ${MEANINGS[key]}. Only a design that also has a healthy log can do without it.`,
  );
}
