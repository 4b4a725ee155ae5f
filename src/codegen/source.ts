/** The source file: sizes, gains, then code. */

import { type CFragment, constantsText, joinFragments, type Table, tablesText } from "../methods/c/fragment.js";
import { inDouble } from "../methods/c/precision.js";
import { c, stringList, when } from "../methods/c/syntax.js";
import { banner } from "./header.js";
import { routinesFor } from "./routines.js";
import { stepPart } from "./step.js";
import { type CUnit, forReadings } from "./unit.js";

function heading(title: string): string {
  return `/* ${`---- ${title} `.padEnd(104, "-")} */`;
}

function section(type: "Sensors" | "Detector" | "Estimator", part: CFragment | undefined, name: string): string {
  return part ? `${heading(type)}\n\ntypedef struct ${name}_${type.toLowerCase()} ${type};\n\n${part.code}` : "";
}

/** The text, and the bytes that its tables take. */
export function sourceText(unit: CUnit): { text: string; tableBytes: number } {
  const { name, NAME, shape, faults, suspects, sensors, detector, estimator, float } = unit;
  const { scaling } = unit.file;
  const step = stepPart(unit);
  const sizes: CFragment["constants"] = [
    ["CHANNELS", `${NAME}_CHANNELS`, "Inputs, then outputs"],
    ["OUTPUTS", shape.outputs, "Channels that the plant answers with"],
    ["FAULTS", `${NAME}_FAULTS`, "Faults that are estimated"],
  ];
  const all = joinFragments({ constants: sizes }, step, sensors, detector, estimator);
  const tables = tablesText(joinFragments(step, detector, estimator).tables);
  const offsets: Table[] = scaling
    ? [["offsets", [scaling.offset], "The gains act on (sample - offset) / scale."]]
    : [];
  const ofReadings = tablesText([...offsets, ...(sensors?.tables ?? [])]);
  const bytes = tables.count * (float ? 4 : 8) + ofReadings.count * (float && !float.doubleReadings ? 4 : 8);
  const text = c`
${banner(unit, `Export again instead of editing. See ${name}.h for its use. */`)}
#include "${name}.h"

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <string.h>

${when(!float || float.doubleReadings, '#if DBL_MANT_DIG < 53\n#error "This monitor needs 64-bit doubles."\n#endif')}
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "Compile this file without -ffast-math and -ffinite-math-only: it finds bad samples by NAN."
#endif

${constantsText(all.constants)}

const char *const ${name}_channel_names[${NAME}_CHANNELS + 1] = ${stringList(shape.channels)};
const char *const ${name}_fault_names[${NAME}_FAULTS + 1] = ${stringList(faults)};
const char *const ${name}_suspect_names[${NAME}_SUSPECTS + 1] = ${stringList(suspects)};

${heading(`Gains: ${bytes} bytes. Matrices are stored row by row.`)}

${forReadings(unit, ofReadings.text)}

${tables.text}

${heading("Arithmetic")}

${routinesFor(all.code)}

${inDouble(section("Sensors", sensors, name))}

${section("Detector", detector, name)}

${section("Estimator", estimator, name)}

${heading("The step")}

${step.code}`;
  return { text, tableBytes: bytes };
}
