/** The window detector's residuals as C tables, and isolation.ts in C. */

import type { CDetector, Table } from "../c/fragment.js";
import { c } from "../c/syntax.js";
import type { TestGains, WindowGains } from "./gains.js";

export const SUSPECT = c`
/* The better of two fits to the residual's components q: a step of unknown size and onset, or a free profile,
 * which pays 3 for each further degree of freedom. */
static double signature_score(Detector *d, const Test *test, const Signature *signature)
{
    const int n = signature->components;
    for (int i = 0; i < n; i++) d->q[i] = project(d, test, signature->filter, i);
    double score = n > 1 ? dot(n, d->q, d->q) - 3.0 * (double)(n - 1) : 0.0;
    for (int k = 0; k < signature->onsets; k++) {
        const double *step = signature->steps + k * n;
        const double match = dot(n, step, d->q);
        score = fmax(score, match * match / dot(n, step, step));
    }
    return score;
}

/* The fault that best explains the latest residual, or -1. */
static int detector_suspect(Detector *d)
{
    const Test *test = &tests[d->test];
    int suspect = -1;
    double best = -DBL_MAX;
    for (int i = 0; i < test->faults; i++) {
        const double score = signature_score(d, test, &test->signatures[i]);
        if (beats(score, best)) {
            suspect = test->signatures[i].suspect;
            best = score;
        }
    }
    return suspect;
}`;

interface NamedTest extends TestGains {
  name: string;
  /** Where its columns start in the detector's vector, as C. */
  first: string;
}

function tablesOf({ name, residual, signatures }: NamedTest): Table[] {
  return [
    [`${name}_residual`, residual, `The ${name} test's residual.`],
    ...signatures.flatMap(({ fault, filter, steps }, i): Table[] => [
      [`${name}_filter_${i}`, filter, `The components of the residual that "${fault}" can move.`],
      [`${name}_steps_${i}`, steps, "Their mean under a unit step, for each onset."],
    ]),
  ];
}

function signatureList({ name, signatures }: NamedTest, suspects: readonly string[]): string {
  const entries = signatures.map(
    ({ fault, filter, steps }, i) =>
      `    {${suspects.indexOf(fault)}, ${filter.length}, ${steps.length}, ${name}_filter_${i}, ${name}_steps_${i}},`,
  );
  return entries.length > 0 ? `static const Signature ${name}_signatures[] = {\n${entries.join("\n")}\n};` : "";
}

function testEntry({ name, first, residual, signatures }: NamedTest): string {
  const list = signatures.length > 0 ? `${name}_signatures` : "NULL";
  return `    {${first}, ${residual.length}, ${signatures.length}, ${name}_residual, ${list}},`;
}

/** Defines `tests`: the main one, and the interim one if there is a prior. */
export function testsPart(gains: WindowGains, namesSuspect: boolean): CDetector {
  const tests: NamedTest[] = [{ ...gains, name: "main", first: "0" }];
  if (gains.prior) tests.push({ ...gains.prior.interim, name: "interim", first: "PRIOR_STATES" });
  if (!namesSuspect) for (const test of tests) test.signatures = [];
  const signatures = tests.flatMap((test) => test.signatures);
  const suspects = [...new Set(signatures.map(({ fault }) => fault))];
  return {
    suspects,
    constants: [],
    tables: tests.flatMap(tablesOf),
    fields: [["q", Math.max(0, ...signatures.map(({ filter }) => filter.length)), "Scratch for the suspect"]],
    code: c`
/* How one fault shows in a residual. */
typedef struct {
    int suspect, components, onsets;
    const double *filter, *steps;
} Signature;

/* A residual. Its matrices multiply the detector's vector from the entry 'first' on. */
typedef struct {
    int first, rows, faults;
    const double *residual;
    const Signature *signatures;
} Test;

${tests.map((test) => signatureList(test, suspects)).join("\n\n")}

static const Test tests[] = {
${tests.map(testEntry).join("\n")}
};

/* One row of one of the test's matrices, times the vector. */
static double project(const Detector *d, const Test *test, const double *matrix, int row)
{
    const int columns = PRIOR_STATES + DETECTOR_LENGTH * CHANNELS - test->first;
    return dot(columns, matrix + row * columns, d->vector + test->first);
}`,
  };
}
