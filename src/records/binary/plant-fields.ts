import { InputError } from "../../core/errors.js";
import { fieldName, type Variable } from "./variable.js";

function plainValue(variable: Variable): unknown {
  if (variable.kind !== "numbers") return variable.kind === "text" ? variable.texts : undefined;
  const { rows, columns, columnMajor, data } = variable;
  const row = (i: number): number[] =>
    Array.from({ length: columns }, (_, j) => data[columnMajor ? j * rows + i : i * columns + j]);
  return data.length === 0 ? [] : Array.from({ length: rows }, (_, i) => row(i));
}

/** MATLAB's own names for fields of a plant. */
const ALIASES = new Map([["InputDelay", "inputDelay"]]);

/**
 * The `known` variables that stand beside A or else den, at the top of a MAT-file or in one structure, and the names
 * of the others. MATLAB's Ts is the sample time.
 */
export function plantFields(
  variables: readonly Variable[],
  known: readonly string[],
  source: string,
): Record<string, unknown> {
  const named = (name: string): Variable[] => variables.filter((variable) => fieldName(variable) === name);
  const anchors = named("A").length > 0 ? named("A") : named("den");
  const homes = anchors.map((anchor) => anchor.name.slice(0, -fieldName(anchor).length));
  if (homes.length > 1 && !homes.includes("")) {
    throw new InputError(
      `${source} holds several plants (${anchors.map(({ name }) => name).join(", ")}). Save one alone.`,
    );
  }
  const home = homes.includes("") ? "" : (homes[0] ?? "");
  const fields: Record<string, unknown> = {};
  const passedOver: string[] = [];
  for (const variable of variables) {
    const name = ALIASES.get(fieldName(variable)) ?? fieldName(variable);
    const isAtHome = variable.name === home + fieldName(variable);
    const isKnown = isAtHome && known.includes(name) && !(named("A").length > 0 && /^(num|den)$/.test(name));
    if (variable.kind === "other" && (isKnown || (isAtHome && homes.length === 0))) {
      throw new InputError(
        `${source}: "${variable.name}" is ${variable.what}. A plant needs the matrices A, B, C, Q and R.`,
      );
    }
    if (isKnown) fields[name] = plainValue(variable);
    else if (isAtHome && name === "Ts" && variable.kind === "numbers" && variable.data[0] >= 0) {
      // In MATLAB, Ts = 0 marks continuous time.
      fields[variable.data[0] > 0 ? "sampleTime" : "continuous"] ??= variable.data[0] || true;
    } else passedOver.push(variable.name);
  }
  return passedOver.length > 0 ? { ...fields, origin: { passedOver } } : fields;
}
