/** The source file: sizes, gains, then code. */

import { type CFragment, constantsText, joinFragments, tablesText } from "../methods/c/fragment.js";
import { c, stringList } from "../methods/c/syntax.js";
import { banner } from "./header.js";
import { routinesFor } from "./routines.js";
import { stepPart } from "./step.js";
import type { CUnit } from "./unit.js";

function heading(title: string): string {
  return `/* ${`---- ${title} `.padEnd(104, "-")} */`;
}

function section(type: "Sensors" | "Detector" | "Estimator", part: CFragment | undefined, name: string): string {
  return part ? `${heading(type)}\n\ntypedef struct ${name}_${type.toLowerCase()} ${type};\n\n${part.code}` : "";
}

/** The text, and the bytes that its tables take. */
export function sourceText(unit: CUnit): { text: string; tableBytes: number } {
  const { name, NAME, shape, faults, suspects, sensors, detector, estimator } = unit;
  const step = stepPart(unit);
  const sizes: CFragment["constants"] = [
    ["CHANNELS", `${NAME}_CHANNELS`, "Inputs, then outputs"],
    ["OUTPUTS", shape.outputs, "Channels that the plant answers with"],
    ["FAULTS", `${NAME}_FAULTS`, "Faults that are estimated"],
  ];
  const all = joinFragments({ constants: sizes }, step, sensors, detector, estimator);
  const tables = tablesText(all.tables);
  const text = c`
${banner(unit, `Export again instead of editing. See ${name}.h for its use. */`)}
#include "${name}.h"

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <string.h>

#if DBL_MANT_DIG < 53
#error "This monitor needs 64-bit doubles."
#endif
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "Compile this file without -ffast-math and -ffinite-math-only: it finds bad samples by NAN."
#endif

${constantsText(all.constants)}

const char *const ${name}_channel_names[${NAME}_CHANNELS + 1] = ${stringList(shape.channels)};
const char *const ${name}_fault_names[${NAME}_FAULTS + 1] = ${stringList(faults)};
const char *const ${name}_suspect_names[${NAME}_SUSPECTS + 1] = ${stringList(suspects)};

${heading(`Gains: ${tables.bytes} bytes. Matrices are stored row by row.`)}

${tables.text}

${heading("Arithmetic")}

${routinesFor(all.code)}

${section("Sensors", sensors, name)}

${section("Detector", detector, name)}

${section("Estimator", estimator, name)}

${heading("The step")}

${step.code}`;
  return { text, tableBytes: tables.bytes };
}
