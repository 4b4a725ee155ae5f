import { InputError } from "../../core/errors.js";
import { semidefiniteOrder } from "../program/forms.js";
import type { ConeProgram } from "../program/program.js";

/** The solver is dense: an iteration takes about unknowns × `numbers` operations, and `numbers` doubles of memory. */
const DENSE_LIMITS = {
  unknowns: 2_000,
  equalities: 2_000,
  /** Rows of one matrix inequality. */
  order: 400,
  /** Unknowns times the entries of all inequalities, counting one triangle of a matrix. */
  numbers: 2 ** 25,
} as const;

type Size = keyof typeof DENSE_LIMITS;

const SIZES = Object.keys(DENSE_LIMITS) as Size[];

function denseSizes({ cost, blocks }: ConeProgram): Record<Size, number> {
  const sizes = { unknowns: cost.length, equalities: 0, order: 0, numbers: 0 };
  for (const block of blocks) {
    const { cone, map } = block;
    const order =
      cone.kind === "semidefinite" || (cone.kind === "outer" && cone.order > 1) ? semidefiniteOrder(block) : 0;
    sizes.order = Math.max(sizes.order, order);
    if (cone.kind === "zero") sizes.equalities += map.offset.length;
    else sizes.numbers += cost.length * (order > 0 ? (order * (order + 1)) / 2 : map.offset.length);
  }
  return sizes;
}

/** About how many operations an iteration takes. It is infinite for a program that is refused. */
export function denseWork(program: ConeProgram): number {
  const sizes = denseSizes(program);
  if (SIZES.some((key) => sizes[key] > DENSE_LIMITS[key])) return Infinity;
  return sizes.unknowns * sizes.numbers + (sizes.unknowns + sizes.equalities + sizes.order) ** 3;
}

export function requireDenseSize(program: ConeProgram): void {
  const sizes = denseSizes(program);
  const nouns = {
    unknowns: "unknowns",
    equalities: "equalities",
    order: "rows in one matrix inequality",
    numbers: "coefficients (unknowns × inequality entries)",
  };
  for (const key of SIZES) {
    if (sizes[key] <= DENSE_LIMITS[key]) continue;
    throw new InputError(
      `The problem has ${sizes[key]} ${nouns[key]}, and the interior-point solver's limit is ${DENSE_LIMITS[key]}. ` +
        "Make it smaller, or give it to a sparse solver such as SDPA or CSDP; writeSdpa writes their format.",
    );
  }
}
