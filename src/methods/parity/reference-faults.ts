/** From the names and sizes in the options to faults of the residual. */
import { InputError } from "../../core/errors.js";
import { brief, counted, suggestion } from "../../core/text.js";
import { apply } from "../../linalg/products.js";
import { columnLengths } from "../../linalg/range.js";
import type { PlantSettings } from "./options.js";
import { type FaultEffect, UNSEEN } from "./residual.js";

/** A fault of a stated size and course. */
export interface ReferenceFault {
  effect: FaultEffect;
  size: number | number[];
}

/** "wheel = 0.5", with the size multiplied by `factor`. */
export function describeReference({ effect, size }: ReferenceFault, factor = 1): string {
  return `${effect.name} = ${[size]
    .flat()
    .map((value) => brief(factor * value))
    .join(", ")}`;
}

/** The fault's latest `count` values, oldest first. A profile is preceded by zeros. */
export function referenceValues({ size }: ReferenceFault, count: number): number[] {
  return Array.from({ length: count }, (_, k) =>
    typeof size === "number" ? size : (size[size.length - count + k] ?? 0),
  );
}

/** What the fault adds to the residual. */
export function referenceMean(reference: ReferenceFault): number[] {
  const { response } = reference.effect;
  return apply(response, referenceValues(reference, response.columns));
}

/** The reference faults that the user gave, checked against the window. */
export function referenceFaults(faults: readonly FaultEffect[], { referenceFault }: PlantSettings): ReferenceFault[] {
  const given = typeof referenceFault === "number" ? [{ size: referenceFault }] : (referenceFault ?? []);
  return given.flatMap(({ fault, size }: { fault?: string; size: number | number[] }) => {
    const effects = faults.filter(({ name }) => name === (fault ?? name));
    if (effects.length === 0) {
      const watched = faults.map(({ name }) => name);
      throw new InputError(`The reference fault "${fault}" is not watched. ${suggestion(fault ?? "", watched)}`);
    }
    const window = effects[0].response.columns;
    if (Array.isArray(size) && size.length > window) {
      throw new InputError(
        `A reference fault has ${size.length} values, but the window has ${counted(window, "sample")}. ` +
          `Give fewer, or use a window of ${size.length}.`,
      );
    }
    if ([size].flat().every((value) => value === 0)) throw new InputError("A reference fault is zero. Give it a size.");
    return effects.map((effect) => ({ effect, size }));
  });
}

/** A constant that shows less than this share of what its onset does is a poor reference. */
const FAINT = 0.1;

/**
 * The mean, of unit length, that stands for a fault when the user gives no reference: that of a constant, or of its
 * clearest step if a constant hardly shows. Undefined if the fault does not show at all.
 */
export function typicalMean({ steps, scale }: FaultEffect): number[] | undefined {
  const lengths = columnLengths(steps);
  const clearest = Math.max(...lengths);
  if (clearest <= UNSEEN * scale) return undefined;
  const k = lengths[lengths.length - 1] >= FAINT * clearest ? lengths.length - 1 : lengths.indexOf(clearest);
  return steps.getColumn(k).map((value) => value / lengths[k]);
}
