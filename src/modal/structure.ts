/** The mechanical model M·z̈ + C·ż + K·z = forces, y = L·z of Basseville et al. (1997), eq. (85). */
import { z } from "zod";
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { matrixSchema, positiveNumber, vectorSchema, wholeNumber } from "../core/schema.js";
import { counted } from "../core/text.js";
import { tryCholesky } from "../linalg/cholesky.js";
import { checkedMatrix, Matrix, symmetrized, tabulate } from "../linalg/matrix.js";

/** In the order of their time derivatives. */
const MEASURES = ["displacement", "velocity", "acceleration"] as const;
/** Asymmetry up to this share of the largest entry is taken for rounding. */
const ASYMMETRY = 1e-6;

const squareSchema = z.union([vectorSchema, matrixSchema], { error: "must be a list of rows, or a diagonal" });

const elementSchema = z.strictObject({
  name: z.string().min(1),
  /** The degrees of freedom that it joins, counting from 1; 0 is the ground. Default: all of them. */
  between: z.array(wholeNumber(0, LIMITS.order)).optional(),
  /** A spring's stiffness, or the element's stiffness matrix on `between`. */
  stiffness: z.union([positiveNumber(), matrixSchema], { error: "must be a number above 0, or a list of rows" }),
});

export const structureSchema = z.strictObject({
  /** Mass: a matrix, or its diagonal. Use consistent units, with time in seconds. */
  M: squareSchema,
  /** Damping. Default: none, which is as good when damping is light. */
  C: squareSchema.optional(),
  /** Stiffness. Default: the sum of the elements. */
  K: squareSchema.optional(),
  /** The parts that may lose stiffness. */
  elements: z.array(elementSchema).min(1).max(LIMITS.columns),
  /** For each output channel in order: the degree of freedom that it measures, counting from 1, or its row of L. */
  sensors: z.array(z.union([wholeNumber(1, LIMITS.order), vectorSchema])),
  /** What each channel measures. It is needed only if they differ. */
  measures: z.array(z.enum(MEASURES)).optional(),
});

/** A structure as it is written in a file or an option. */
export type StructureDescription = z.input<typeof structureSchema>;

/** A stiffness matrix on a few 0-based degrees of freedom. */
export interface Element {
  name: string;
  freedoms: number[];
  K: Matrix;
}

export interface Structure {
  M: Matrix;
  C: Matrix;
  K: Matrix;
  L: Matrix;
  /** How many times each channel differentiates the displacement. */
  derivatives: number[];
  elements: Element[];
}

function symmetricMatrix(value: z.infer<typeof squareSchema>, name: string, n: number): Matrix {
  const label = `The structure's ${name}`;
  const isDiagonal = value.every((entry) => typeof entry === "number");
  const A = checkedMatrix(isDiagonal ? Matrix.diag(value as number[]) : (value as number[][]), label, n, n);
  if (Matrix.sub(A, A.transpose()).abs().max() <= ASYMMETRY * Matrix.abs(A).max()) return symmetrized(A);
  throw new InputError(`${label} is not symmetric. Check it for a mistyped entry.`);
}

function elementFrom({ name, between: given, stiffness: k }: z.infer<typeof elementSchema>, n: number): Element {
  const between = given ?? Array.from({ length: n }, (_, i) => i + 1);
  const moving = between.flatMap((freedom, i) => (freedom > 0 ? [i] : []));
  const freedoms = moving.map((i) => between[i] - 1);
  if (freedoms.length === 0 || new Set(freedoms.filter((freedom) => freedom < n)).size !== freedoms.length) {
    throw new InputError(
      `The element "${name}" is between [${between}], which must be different degrees of freedom from 1 to ${n}, ` +
        "or 0 for the ground.",
    );
  }
  if (typeof k === "number" && given?.length !== 2) {
    throw new InputError(`The element "${name}" is a spring, so "between" must give its two ends, such as [0, 1].`);
  }
  const rows = typeof k === "number" ? [1, -1].map((sign) => [sign * k, -sign * k]) : k;
  return { name, freedoms, K: symmetricMatrix(rows, `element "${name}"`, between.length).selection(moving, moving) };
}

function assembled(elements: readonly Element[], n: number): Matrix {
  const total = new Matrix(n, n);
  for (const { freedoms, K } of elements) {
    for (const [a, i] of freedoms.entries()) {
      for (const [b, j] of freedoms.entries()) total.set(i, j, total.get(i, j) + K.get(a, b));
    }
  }
  return total;
}

function sensorMatrix({ sensors, measures }: StructureDescription, n: number, channels: readonly string[]): Matrix {
  for (const [key, list] of Object.entries({ sensors, measures })) {
    if (!list || list.length === channels.length) continue;
    throw new InputError(
      `The structure lists ${list.length} ${key}, but the monitor has ${counted(channels.length, "output")}. ` +
        "Give one for each, in order, or choose the channels with --outputs.",
    );
  }
  const wrong = sensors.findIndex((at) => (typeof at === "number" ? at > n : at.length !== n));
  if (wrong >= 0) {
    throw new InputError(`The structure's sensor for "${channels[wrong]}" must be from 1 to ${n}, or a row of ${n}.`);
  }
  return tabulate(channels.length, n, (c, j) => {
    const at = sensors[c];
    return typeof at === "number" ? Number(at === j + 1) : at[j];
  });
}

/** Checks every size against the others, and against the monitor's channels. */
export function structureFrom(description: StructureDescription, channels: readonly string[]): Structure {
  const n = description.M.length;
  if (n === 0 || n > LIMITS.order) {
    throw new InputError(`The structure has ${n} degrees of freedom, but must have from 1 to ${LIMITS.order}.`);
  }
  const M = symmetricMatrix(description.M, "M", n);
  if (!tryCholesky(M)) {
    throw new InputError("The structure's M is not positive definite. Give every degree of freedom a mass.");
  }
  const elements = description.elements.map((element) => elementFrom(element, n));
  const names = elements.map(({ name }) => name);
  const taken = names.find((name, e) => names.indexOf(name) < e || channels.includes(name) || /^mode\d+$/.test(name));
  if (taken) throw new InputError(`"${taken}" also names another element, a channel or a mode. Rename the element.`);
  return {
    M,
    C: description.C ? symmetricMatrix(description.C, "C", n) : new Matrix(n, n),
    K: description.K ? symmetricMatrix(description.K, "K", n) : assembled(elements, n),
    L: sensorMatrix(description, n, channels),
    derivatives: channels.map((_, c) => MEASURES.indexOf(description.measures?.[c] ?? "displacement")),
    elements,
  };
}
