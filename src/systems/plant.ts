import { InputError } from "../core/errors.js";
import { suggestion } from "../core/text.js";
import { identity, Matrix, sideBySide, slice } from "../linalg/matrix.js";

export { type PlantDescription, plantFrom } from "./plant-file.js";

/** x⁺ = Ax + Bu + Ef + Fw, y = Cx + Du + Gf + v, with cov w = Q and cov v = R: checked, and in discrete time. */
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
