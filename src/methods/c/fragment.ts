/** What a piece of a monitor contributes to the C source, and how its constants are written. */
import { InputError } from "../../core/errors.js";
import type { StageShape } from "../../core/stage.js";
import { annotated, cNumber, commentText, wrapped } from "./syntax.js";

/** A constant array of doubles, stored row by row: a matrix, or a `lowerTriangle`. */
export type Table = readonly [name: string, rows: readonly (readonly number[])[], meaning: string];

/** A macro. Its value is C text or a whole number. */
export type Constant = readonly [name: string, value: number | string, meaning: string];

/** A member of the caller's struct: an array of so many doubles, or one value of the type named. */
export type Field = readonly [name: string, shape: number | "bool" | "long" | "long long", meaning: string];

/**
 * An empty state is all zeros. No name here may end as a public one does (see header.ts), or a prefix could collide.
 *
 * Code is written for doubles, and casts a whole number that it stores in one; precision.ts narrows it to floats.
 * A detector's code defines detector_push, detector_interrupt, detector_statistic and detector_suspect on `Detector`.
 * An estimator's defines estimator_push, estimator_interrupt and estimator_read on `Estimator`.
 */
export interface CFragment {
  constants: Constant[];
  tables: Table[];
  fields: Field[];
  code: string;
}

export interface CShape extends StageShape {
  /** Without it, a detector leaves out detector_suspect and all that only it needs. */
  namesSuspect: boolean;
}

export interface CDetector extends CFragment {
  /** What detector_suspect counts through. */
  suspects: readonly string[];
  /** Whether detector_push takes NAN and fills it in, takes the rounding steps too, and returns false if it restarted. */
  bridgesGaps?: boolean;
  /** Whether it has `expected`, an entry for each output. */
  expects?: boolean;
}

export function joinFragments(...parts: readonly (Partial<CFragment> | false | undefined)[]): CFragment {
  const present = parts.filter((part) => !!part);
  return {
    constants: present.flatMap((part) => part.constants ?? []),
    tables: present.flatMap((part) => part.tables ?? []),
    fields: present.flatMap((part) => part.fields ?? []),
    code: present.flatMap((part) => part.code ?? []).join("\n\n"),
  };
}

/** The rows of a lower triangular matrix without their zeros, as multiply_lower takes them. */
export function lowerTriangle(rows: readonly (readonly number[])[]): number[][] {
  if (rows.some((row, i) => row.length !== rows.length || row.some((entry, j) => j > i && entry !== 0))) {
    throw new InputError("The monitor is damaged: a factor in it is not triangular. Restore it or design it again.");
  }
  return rows.map((row, i) => row.slice(0, i + 1));
}

export function constantsText(constants: readonly Constant[]): string {
  return annotated(constants.map(([name, value, meaning]) => [`#define ${name} ${value}`, meaning]));
}

/** C has no empty array, so one that is never read gets a single entry. */
export function fieldsText(fields: readonly Field[]): string {
  const declared = ([name, shape]: Field): string =>
    typeof shape === "number" ? `double ${name}[${Math.max(1, shape)}];` : `${shape} ${name};`;
  return annotated(
    fields.map((field) => [declared(field), field[2]]),
    "    ",
  );
}

/** The tables' definitions, and how many numbers they hold. A table that repeats an earlier matrix shares its storage. */
export function tablesText(tables: readonly Table[]): { text: string; count: number } {
  const stored = new Map<string, string>();
  let total = 0;
  const definitions = tables.map(([name, given, meaning]) => {
    const rows = given[0]?.length ? given : [[0]];
    const entries = (row: readonly number[]): string[] => row.map((value) => `${cNumber(value)},`);
    const body = rows.map((row) => wrapped(entries(row), "    ")).join("\n");
    const comment = `/* ${commentText(meaning)} */`;
    const earlier = rows.length > 1 && stored.get(body);
    if (earlier) return `${comment}\n#define ${name} ${earlier}`;
    stored.set(body, name);
    const [count, n, width] = [rows.flat().length, rows.length, rows[0].length];
    total += count;
    const size = n === 1 ? width : count === n * width ? `${n} * ${width}` : `${n} * ${n + 1} / 2`;
    return `${comment}\nstatic const double ${name}[${size}] = {\n${body}\n};`;
  });
  return { text: definitions.join("\n\n"), count: total };
}

/** A fragment whose `from`_push, _interrupt and _read are called `to`_…, so that another can wrap them. */
export function renamed(fragment: CFragment, from: string, to: string): CFragment {
  return {
    ...fragment,
    code: fragment.code.replaceAll(new RegExp(`\\b${from}_(push|interrupt|read)\\b`, "g"), `${to}_$1`),
  };
}
