import { InputError } from "../../core/errors.js";
import { fieldName, type Variable } from "./variable.js";

/** What a plant file can hold. Anything else in a MAT-file is passed over. */
const PLANT_FIELD = /^([A-GQR]|inputs|outputs|faults|continuous|sampleTime)$/;

function plainValue(variable: Variable): unknown {
  if (variable.kind !== "numbers") return variable.kind === "text" ? variable.texts : undefined;
  const { rows, columns, columnMajor, data } = variable;
  const row = (i: number): number[] =>
    Array.from({ length: columns }, (_, j) => data[columnMajor ? j * rows + i : i * columns + j]);
  return data.length === 0 ? [] : Array.from({ length: rows }, (_, i) => row(i));
}

/** The variables that stand beside A, at the top of a MAT-file or in one structure. MATLAB's Ts is the sample time. */
export function plantFields(variables: readonly Variable[], source: string): Record<string, unknown> {
  const stateMatrices = variables.filter((variable) => fieldName(variable) === "A");
  const homes = stateMatrices.map(({ name }) => name.slice(0, -1));
  if (homes.length > 1 && !homes.includes("")) {
    throw new InputError(
      `${source} holds several plants (${stateMatrices.map(({ name }) => name).join(", ")}). Save one alone.`,
    );
  }
  const home = homes.includes("") ? "" : (homes[0] ?? "");
  const fields: Record<string, unknown> = {};
  for (const variable of variables.filter((candidate) => candidate.name === home + fieldName(candidate))) {
    const name = fieldName(variable);
    if (variable.kind === "other" && (PLANT_FIELD.test(name) || homes.length === 0)) {
      throw new InputError(
        `${source}: "${variable.name}" is ${variable.what}. A plant needs the matrices A, B, C, Q and R.`,
      );
    }
    if (PLANT_FIELD.test(name)) fields[name] = plainValue(variable);
    else if (name === "Ts" && variable.kind === "numbers" && variable.data[0] >= 0) {
      // In MATLAB, Ts = 0 marks continuous time.
      fields[variable.data[0] > 0 ? "sampleTime" : "continuous"] ??= variable.data[0] || true;
    }
  }
  return fields;
}
