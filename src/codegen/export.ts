import { z } from "zod";
import { InputError } from "../core/errors.js";
import { validated } from "../core/schema.js";
import type { CFragment } from "../methods/c/fragment.js";
import { inPrecision } from "../methods/c/precision.js";
import { Monitor } from "../monitor/monitor.js";
import { exampleText } from "./example.js";
import { checkFloat } from "./float-check.js";
import { headerText } from "./header.js";
import { sourceText } from "./source.js";
import { type CUnit, unitOf } from "./unit.js";

export interface CExportOptions {
  /** The prefix of the files and of every public identifier, so that monitors can be linked together. Default: `monitor`. */
  name?: string;
  /** Single precision. It is checked against double precision first, and refused if it would spoil the results. */
  float?: boolean;
  /** `false` leaves out the suspect, and the tables that only it needs. Alarms and estimates stay the same. */
  suspect?: boolean;
}

const optionsSchema = z.object({ float: z.boolean().default(false), suspect: z.boolean().default(true) });

interface Generated {
  unit: CUnit;
  files: Record<string, string>;
  tableBytes: number;
  /** About the size of the caller's struct: counters and flags are taken to be as large as its numbers. */
  stateBytes: number;
}

/** The files, and the memory that they will need. */
export function generateC(monitor: Monitor, options?: CExportOptions): Generated {
  if (!(monitor instanceof Monitor)) {
    throw new InputError("exportC needs a monitor. Get one from await designMonitor(…) or await loadMonitor(…).");
  }
  const { float, suspect } = validated(optionsSchema, options ?? {}, "Options");
  const unit = unitOf(monitor.toJSON(), options?.name ?? "monitor", suspect);
  if (float) unit.float = checkFloat(monitor);
  const { name, sensors, detector, estimator, shape } = unit;
  const { text, tableBytes } = sourceText(unit);
  const bytesOf = (part: CFragment | undefined, each: number): number =>
    (part?.fields ?? []).reduce((sum, [, size]) => sum + (typeof size === "number" ? size : 1) * each, 0);
  const real = float ? 4 : 8;
  const own = (shape.channels.length + 2) * real + (sensors ? shape.channels.length * (real + 8) : 0);
  const files = {
    [`${name}.h`]: `${inPrecision(headerText(unit), float)}\n`,
    [`${name}.c`]: `${inPrecision(text, float)}\n`,
    [`${name}-main.c`]: `${exampleText(unit)}\n`,
  };
  return {
    unit,
    files,
    tableBytes,
    stateBytes: own + bytesOf(sensors, 8) + bytesOf(detector, real) + bytesOf(estimator, real),
  };
}

/**
 * A monitor's per-sample step as C99, with no heap and no dependency but libm. Returns the text of each file by its
 * name: the header `NAME.h`, the source `NAME.c`, and `NAME-main.c`, an example that runs it on CSV.
 *
 * The `online` estimator and the `subspace` detector are refused with an `InputError` that names the nearest choice.
 */
export function exportC(monitor: Monitor, options: CExportOptions = {}): Record<string, string> {
  return generateC(monitor, options).files;
}
