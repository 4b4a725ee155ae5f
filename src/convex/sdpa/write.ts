import { InputError } from "../../core/errors.js";
import { compile, type ParameterValues } from "../model/compile.js";
import { MAX_ENTRIES } from "../model/expression.js";
import type { Problem } from "../model/problem.js";
import { type AffineMap, compose, ONE, stackMaps, transposeMap, unknownsMap, weightedSum } from "../program/affine.js";
import { isEntrywise } from "../program/cones.js";
import { semidefiniteForm, semidefiniteOrder } from "../program/forms.js";
import type { Block, ConeProgram } from "../program/program.js";

/** The format has only linear costs, so one more unknown bounds the rest: ‖F·x + g‖² ≤ t − constant. */
function withLinearCost({ cost, constant, squares, blocks }: ConeProgram): { cost: number[]; blocks: Block[] } {
  const hasSquares = squares.offset.length > 0;
  if (!hasSquares && constant === 0 && blocks.length > 0) return { cost: [...cost], blocks };
  const room = weightedSum(1, [
    [1, unknownsMap(1, () => cost.length)],
    [-constant, ONE],
  ]);
  const bound: Block = hasSquares
    ? { cone: { kind: "outer", order: 1 }, map: stackMaps([room, squares, ONE]) }
    : { cone: { kind: "nonnegative" }, map: room };
  return { cost: [...cost, 1], blocks: [...blocks, bound] };
}

/** A block with its size as SDPA counts it. An equality becomes two inequalities. */
function sdpaBlock(block: Block): { size: number; map: AffineMap } {
  const { cone, map } = block;
  if (isEntrywise(cone)) {
    const both = cone.kind === "zero" ? stackMaps([map, weightedSum(map.offset.length, [[-1, map]])]) : map;
    return { size: -both.offset.length, map: both };
  }
  const size = semidefiniteOrder(block);
  if (size * size > MAX_ENTRIES) {
    throw new InputError(`writeSdpa: a norm would become a matrix of ${size} rows, past ${Math.sqrt(MAX_ENTRIES)}.`);
  }
  return { size, map: cone.kind === "semidefinite" ? map : compose(semidefiniteForm(block), map) };
}

/**
 * Any problem as the text of an SDPA sparse file, to check it in another solver. Norms and squares become matrix
 * inequalities. The file's optimal value is the problem's, or its negative if the problem maximises.
 */
export function writeSdpa(problem: Problem, options: { parameters?: ParameterValues } = {}): string {
  const { cost, blocks } = withLinearCost(compile(problem, options.parameters).program);
  const parts = blocks.map(sdpaBlock);
  const lines = [
    `* Written by faultcone.${problem.sense === "maximize" ? " The maximum is minus this minimum." : ""}`,
    String(cost.length),
    String(parts.length),
    parts.map(({ size }) => size).join(" "),
    cost.join(" "),
  ];
  for (const [block, { size, map }] of parts.entries()) {
    const write = (matrix: number, k: number, value: number): void => {
      const [i, j] = size < 0 ? [k, k] : [Math.floor(k / size), k % size];
      if (i <= j && value !== 0) lines.push(`${matrix} ${block + 1} ${i + 1} ${j + 1} ${value}`);
    };
    for (const [k, value] of map.offset.entries()) write(0, k, -value);
    const { starts, indices, values } = transposeMap(map, cost.length);
    for (let j = 0; j < cost.length; j++)
      for (let k = starts[j]; k < starts[j + 1]; k++) write(j + 1, indices[k], values[k]);
  }
  return `${lines.join("\n")}\n`;
}
