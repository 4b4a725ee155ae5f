import {
  type AffineMap,
  addTransposed,
  applyMap,
  compose,
  stackMaps,
  unknownsMap,
  weightedSum,
} from "../program/affine.js";
import type { Block, Claim, ConeProgram } from "../program/program.js";
import { type Cuts, chooseCuts } from "./cuts.js";

/** A program that SCS can take in place of one with outer cones. */
export interface Relaxation {
  program: ConeProgram;
  /** The claim that it was built around, in its own terms. */
  start?: Claim;
  /** A claim about it, as one about the original. The multiplier of an outer cone is the sum of its cuts'. */
  gather(claim: Claim): Claim;
  cuts: (Cuts | undefined)[];
}

/** Replaces each outer cone by cuts around a claim. The `previous` relaxation offers its cuts for reuse. */
export function relax(program: ConeProgram, around?: Claim, previous?: Relaxation): Relaxation {
  const n = program.cost.length;
  const blocks: Block[] = [];
  const y: Float64Array[] = [];
  /** For each new block: the block that it stands for, and the linear map from that one's entries, if any. */
  const sources: { k: number; form?: AffineMap }[] = [];
  let extra = 0;
  const cuts = program.blocks.map(({ cone, map }, k) => {
    const add = (block: Block, multiplier: Float64Array, form?: AffineMap): void => {
      blocks.push(block);
      y.push(multiplier);
      sources.push({ k, form });
    };
    if (cone.kind !== "outer") return void add({ cone, map }, around?.y[k] ?? map.offset);
    const entries = around ? applyMap(map, around.x, around.kind === "unbounded" ? 0 : 1) : map.offset;
    const chosen = chooseCuts(cone.order, entries, around?.y[k], previous?.cuts[k]?.memory);
    for (const [c, form] of chosen.cones.entries()) {
      add({ cone: { kind: "secondOrder" }, map: compose(form, map) }, chosen.start[c], form);
    }
    // Each bend is a long row, so its square enters the cost through an unknown of its own.
    for (const { row, weight } of chosen.bends) {
      const copy = unknownsMap(1, () => n + extra++);
      const tie = weightedSum(1, [
        [1, compose(row, map)],
        [-1 / Math.sqrt(weight), copy],
      ]);
      add({ cone: { kind: "zero" }, map: tie }, new Float64Array(1), row);
    }
    return chosen;
  });
  const padded = (values: Float64Array): Float64Array =>
    Float64Array.from({ length: n + extra }, (_, j) => values[j] ?? 0);
  const squares = extra > 0 ? stackMaps([program.squares, unknownsMap(extra, (i) => n + i)]) : program.squares;
  return {
    program: { ...program, cost: padded(program.cost), squares, blocks },
    start: around?.kind === "point" ? { kind: "point", x: padded(around.x), y } : undefined,
    cuts,
    gather(claim) {
      const sums: Float64Array[] = program.blocks.map(({ map }) => new Float64Array(map.offset.length));
      for (const [place, { k, form }] of sources.entries()) {
        if (form) addTransposed(sums[k], 1, form, claim.y[place]);
        else sums[k] = claim.y[place];
      }
      return { kind: claim.kind, x: claim.x.slice(0, n), y: sums };
    },
  };
}
