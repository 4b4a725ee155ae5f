/**
 * scs-solver says "infeasible" or "unbounded" without handing over the proof, and is sometimes wrong.
 * The proof is therefore found by a second program, whose feasible points are exactly the certificates.
 */
import { type AffineMap, constantMap, rowMap, stackMaps, transposeMap, unknownsMap } from "../program/affine.js";
import { CERTIFICATE_TOLERANCE } from "../program/check.js";
import { type Block, type Claim, type ConeProgram, splitByBlock, zeroClaim } from "../program/program.js";
import type { RunScs, ScsRequest } from "./adapter.js";

/** wᵀz = −1 */
function fallsByOne(w: Float64Array): Block {
  return { cone: { kind: "zero" }, map: rowMap(w, 1) };
}

/** Aᵀy = 0, bᵀy = −1 and y in the dual cones. */
function farkasBlocks({ blocks, cost }: ConeProgram): { blocks: Block[]; unknowns: number } {
  const all = stackMaps(blocks.map(({ map }) => map));
  let end = 0;
  const cones = blocks.flatMap(({ cone, map }) => {
    const first = end;
    end += map.offset.length;
    return cone.kind === "zero" ? [] : [{ cone, map: unknownsMap(map.offset.length, (i) => first + i) }];
  });
  const balance: Block = { cone: { kind: "zero" }, map: transposeMap(all, cost.length) };
  return { blocks: [balance, fallsByOne(all.offset), ...cones], unknowns: end };
}

/** A·x in the cones, F·x = 0 and cᵀx = −1. */
function rayBlocks({ blocks, squares, cost }: ConeProgram): { blocks: Block[]; unknowns: number } {
  const linear = (map: AffineMap): AffineMap => ({ ...map, offset: new Float64Array(map.offset.length) });
  const flat: Block = { cone: { kind: "zero" }, map: linear(squares) };
  return {
    blocks: [flat, fallsByOne(cost), ...blocks.map(({ cone, map }) => ({ cone, map: linear(map) }))],
    unknowns: cost.length,
  };
}

/** Runs SCS, and fetches the certificate if it claims one. There is no claim if none is found. */
export function runWithProof(
  run: RunScs,
  program: ConeProgram,
  request: ScsRequest,
): { claim?: Claim; iterations: number; scale: number } {
  const answer = run(program, request);
  const { outcome, iterations, scale } = answer;
  if (typeof outcome !== "string") return { claim: outcome, iterations, scale };
  if (outcome === "failed" || iterations >= request.maxIterations) return { iterations, scale };
  const { blocks, unknowns } = outcome === "infeasible" ? farkasBlocks(program) : rayBlocks(program);
  const search = run(
    { cost: new Float64Array(unknowns), constant: 0, squares: constantMap([]), blocks },
    {
      accuracy: Math.max(CERTIFICATE_TOLERANCE * Math.min(0.01, 1e4 * request.accuracy), 1e-14),
      maxIterations: request.maxIterations - iterations,
      seconds: request.seconds,
    },
  );
  const effort = { iterations: iterations + search.iterations, scale };
  if (typeof search.outcome === "string") return effort;
  const proof =
    outcome === "infeasible" ? { y: splitByBlock(program.blocks, search.outcome.x) } : { x: search.outcome.x };
  return { ...effort, claim: { ...zeroClaim(program), ...proof, kind: outcome } };
}
