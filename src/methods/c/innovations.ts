/** The window of methods/innovation-window.ts in C. */
import type { StageShape } from "../../core/stage.js";
import type { InnovationFilter } from "../innovation-window.js";
import { type CFragment, joinFragments, lowerTriangle } from "./fragment.js";
import { c, when } from "./syntax.js";

type Role = "detector" | "estimator";

/** Whether the filter follows how uncertain each prediction is. */
export function hasLeverage({ leverage }: InnovationFilter): boolean {
  return (leverage?.[0]?.length ?? 0) > 0;
}

/** V, and room for a window of the weighted regressors V·φ. */
export function leveragePart(role: Role, { leverage = [] }: InnovationFilter, length: number): Partial<CFragment> {
  return {
    constants: [[`${role.toUpperCase()}_RANK`, leverage.length, "Regressors of the VARX model"]],
    tables: [
      [
        `${role}_leverage`,
        lowerTriangle(leverage),
        "Weighs the regressors by how little the healthy data excited them.",
      ],
    ],
    fields: [["regressors", length * leverage.length, "The weighted regressors, oldest first"]],
  };
}

/** Defines the role's push, interrupt and is_full. `then` is C that ends each push. */
export function innovationPart(
  role: Role,
  filter: InnovationFilter,
  length: number,
  shape: StageShape,
  then = "",
): CFragment {
  const [ROLE, Type, self] = [role.toUpperCase(), role === "detector" ? "Detector" : "Estimator", role[0]];
  const robust = hasLeverage(filter);
  const window: CFragment = {
    constants: [
      [`${ROLE}_LAGS`, filter.past + 1, "Samples in one innovation: the VARX order, plus one"],
      [`${ROLE}_SIZE`, filter.whitening.length, "Values in one innovation"],
      [`${ROLE}_LENGTH`, length, `Innovations in the ${role}'s window`],
    ],
    tables: [[`${role}_whitening`, filter.whitening, "Turns the latest samples into an innovation."]],
    fields: [
      ["filled", "long", "Samples since the last gap, until the window is full"],
      ["history", (filter.past + 1) * shape.channels.length, "The latest samples, oldest first"],
      ["innovations", length * filter.whitening.length, "The window, oldest first"],
    ],
    code: c`
static bool ${role}_is_full(const ${Type} *${self})
{
    return ${self}->filled == ${ROLE}_LAGS - 1 + ${ROLE}_LENGTH;
}

static void ${role}_interrupt(${Type} *${self})
{
    ${self}->filled = 0;
}

/* Adds this sample's innovation to the window. */
static void ${role}_push(${Type} *${self}, const double *sample)
{
    if (!${role}_is_full(${self})) ${self}->filled++;
    copy(CHANNELS, sample, slide(${ROLE}_LAGS, CHANNELS, ${self}->history));
    multiply(${ROLE}_SIZE, ${ROLE}_LAGS * CHANNELS, ${role}_whitening, ${self}->history,
             slide(${ROLE}_LENGTH, ${ROLE}_SIZE, ${self}->innovations));
    ${when(
      robust,
      `multiply_lower(${ROLE}_RANK, ${role}_leverage, ${self}->history,
                   slide(${ROLE}_LENGTH, ${ROLE}_RANK, ${self}->regressors));`,
    )}
    ${when(then, then)}
}`,
  };
  return joinFragments(window, robust && leveragePart(role, filter, length));
}
