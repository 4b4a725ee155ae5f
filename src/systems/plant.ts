import { InputError } from "../core/errors.js";
import { brief, listed, suggestion } from "../core/text.js";
import { identity, Matrix, sideBySide, slice } from "../linalg/matrix.js";

export { type PlantDescription, plantFrom } from "./plant-file.js";

/**
 * x⁺ = Ax + Bu + Ef + Fw, y = Cx + Du + Gf + v, with cov w = Q and cov v = R: checked, and in discrete time.
 * u and y are measured from `u0` and `y0`. Delays are among the states.
 */
export interface Plant {
  inputs: string[];
  outputs: string[];
  faults: string[];
  A: Matrix;
  B: Matrix;
  C: Matrix;
  D: Matrix;
  E: Matrix;
  F: Matrix;
  G: Matrix;
  Q: Matrix;
  R: Matrix;
  sampleTime?: number;
  u0?: number[];
  y0?: number[];
  /** Absent if the matrices say all that its description did. */
  origin?: PlantOrigin;
}

/** What a plant's description said, or left out, beyond the matrices. */
export interface PlantOrigin {
  /** The file, for messages. */
  source: string;
  /** Samples for each input. The last states hold the inputs that are still on their way. */
  delays: number[];
  /** Covariances that were left for a log to give. They stand as zero. */
  missing: ("Q" | "R")[];
  /** Fields that were not read. */
  passedOver: string[];
}

/** The operating point, in the order of a sample. */
export function operatingPoint({ inputs, outputs, u0, y0 }: Plant): number[] {
  return [...(u0 ?? inputs.map(() => 0)), ...(y0 ?? outputs.map(() => 0))];
}

/** The number of states that do not just hold delayed inputs. They come first. */
export function ownStates({ A, origin }: Plant): number {
  return (origin?.delays ?? []).reduce((left, delay) => left - Math.ceil(delay), A.rows);
}

/** The operating point and the delays, a line each, if it has them. */
export function plantFacts(plant: Plant): { label: string; text: string }[] {
  const { inputs, outputs, u0, y0, origin } = plant;
  const levels = operatingPoint(plant).map((level, i) => `${[...inputs, ...outputs][i]} = ${brief(level)}`);
  const delays = (origin?.delays ?? []).flatMap((delay, j) => (delay > 0 ? [`${inputs[j]} by ${brief(delay)}`] : []));
  return [
    ...(u0 || y0 ? [{ label: "Operating point", text: listed(levels) }] : []),
    ...(delays.length > 0 ? [{ label: "Delayed", text: `${listed(delays)}, in samples` }] : []),
  ];
}

/** What a person should know about how the plant's description was read. */
export function plantWarnings({ origin }: Plant): string[] {
  if (!origin?.passedOver.length) return [];
  const names = listed(
    origin.passedOver.map((name) => `"${name}"`),
    Infinity,
  );
  return [`${origin.source}: passed over ${names}. A plant has no such field; see docs/plants.md for those it has.`];
}

/** x⁺ = Ax + Bu, y = Cx + Du, for whatever signal u stands for. */
export interface StateSpace {
  A: Matrix;
  B: Matrix;
  C: Matrix;
  D: Matrix;
}

/** Every name that can stand for a fault: actuators and sensors in the order of a sample, then the plant's own. */
export function faultNames({ faults, inputs, outputs }: Plant): string[] {
  return [...new Set([...inputs, ...outputs, ...faults])];
}

/**
 * The plant whose faults are exactly the named ones. A name is one of its own faults, or else an input, meaning a
 * bias on that actuator (E = B, G = D), or an output, meaning a bias on that sensor (E = 0, G = I).
 */
export function withFaults(plant: Plant, names: readonly string[]): Plant {
  const [n, outputs] = [plant.A.rows, plant.outputs.length];
  const known = [...plant.faults, ...plant.inputs, ...plant.outputs];
  const places = names.map((name, i) => {
    if (names.indexOf(name) < i) throw new InputError(`The fault "${name}" is named twice. Name it once.`);
    if (known.includes(name)) return known.indexOf(name);
    throw new InputError(`The plant has no fault, input or output "${name}". ${suggestion(name, faultNames(plant))}`);
  });
  const pick = (blocks: Matrix[]): Matrix => {
    const all = sideBySide(blocks);
    return sideBySide([new Matrix(all.rows, 0), ...places.map((j) => slice(all, 0, j, all.rows, 1))]);
  };
  return {
    ...plant,
    faults: [...names],
    E: pick([plant.E, plant.B, new Matrix(n, outputs)]),
    G: pick([plant.G, plant.D, identity(outputs)]),
  };
}
