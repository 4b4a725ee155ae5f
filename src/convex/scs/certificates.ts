/**
 * scs-solver says "infeasible" or "unbounded" without handing over the proof, and is sometimes wrong.
 * The proof is therefore found by a second program, which always has a solution.
 */
import { linearPart, unknownsMap, weightedSum } from "../program/affine.js";
import { CERTIFICATE_TOLERANCE } from "../program/check.js";
import type { Block, Claim, ConeProgram } from "../program/program.js";
import type { RunScs, ScsRequest } from "./adapter.js";

/** Minimise ‖r‖² subject to A·x + b + r ∈ K. Its multiplier y = 2r has Aᵀy = 0 and bᵀy = −2‖r‖². */
function leastViolation({ blocks, cost }: ConeProgram): ConeProgram {
  let end = cost.length;
  const loosened = blocks.map(({ cone, map }) => {
    const [first, size] = [end, map.offset.length];
    end += size;
    return {
      cone,
      map: weightedSum(size, [
        [1, map],
        [1, unknownsMap(size, (i) => first + i)],
      ]),
    };
  });
  const squares = unknownsMap(end - cost.length, (i) => cost.length + i);
  return { cost: new Float64Array(end), constant: 0, squares, blocks: loosened };
}

/** Minimise cᵀx + ‖x‖² subject to A·x ∈ K and F·x = 0. Its solution has cᵀx = −2‖x‖². */
function steepestRay({ blocks, squares, cost }: ConeProgram): ConeProgram {
  const flat: Block = { cone: { kind: "zero" }, map: linearPart(squares) };
  const recession = blocks.map(({ cone, map }) => ({ cone, map: linearPart(map) }));
  return { cost, constant: 0, squares: unknownsMap(cost.length, (j) => j), blocks: [...recession, flat] };
}

/** Runs SCS, and fetches the certificate if it claims one. `kind` is what it said; there is no claim without proof. */
export function runWithProof(
  run: RunScs,
  program: ConeProgram,
  request: ScsRequest,
): { kind: Claim["kind"] | "failed"; claim?: Claim; iterations: number; scale: number } {
  const { outcome, iterations, scale } = run(program, request);
  if (typeof outcome !== "string") return { kind: "point", claim: outcome, iterations, scale };
  if (outcome === "failed" || iterations >= request.maxIterations) return { kind: outcome, iterations, scale };
  const search = run(outcome === "infeasible" ? leastViolation(program) : steepestRay(program), {
    accuracy: Math.max(CERTIFICATE_TOLERANCE * Math.min(1e-2, 1e4 * request.accuracy), 1e-15),
    maxIterations: request.maxIterations - iterations,
    deadline: request.deadline,
  });
  const effort = { kind: outcome, iterations: iterations + search.iterations, scale };
  if (typeof search.outcome === "string") return effort;
  const { x, y } = search.outcome;
  return {
    ...effort,
    claim: { kind: outcome, x: x.slice(0, program.cost.length), y: y.slice(0, program.blocks.length) },
  };
}
