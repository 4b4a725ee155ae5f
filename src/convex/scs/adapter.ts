/**
 * Everything about SCS's conventions (O'Donoghue, 2021). It minimises ½xᵀPx + cᵀx subject to A·x + s = b, s ∈ K,
 * with the cones in a fixed order and the matrices in compressed sparse columns.
 */

import type { Scs, Settings } from "scs-solver";
import { ComputationError } from "../../core/errors.js";
import { platformFailure } from "../../core/platform.js";
import { type AffineMap, applyMap, joined, rowMap, stackMaps, transposeMap } from "../program/affine.js";
import {
  type Claim,
  type ConeProgram,
  gradientAt,
  isFiniteClaim,
  splitByBlock,
  zeroClaim,
} from "../program/program.js";

export interface ScsRequest {
  /** SCS's own stopping tolerance. */
  accuracy: number;
  maxIterations: number;
  /** On the clock of `performance.now`. */
  deadline: number;
  start?: Claim;
  /** The balance of primal and dual steps that an earlier run settled on. */
  scale?: number;
  /** Whether SCS must keep to that balance. */
  keepScale?: boolean;
}

export interface ScsAnswer {
  outcome: Claim | "infeasible" | "unbounded" | "failed";
  iterations: number;
  scale: number;
}

/** Runs SCS once on a program of zero, nonnegative and second-order cones. */
export type RunScs = (program: ConeProgram, request: ScsRequest) => ScsAnswer;

const CONE_ORDER = ["zero", "nonnegative", "secondOrder"];

/** SCS's status codes, sure and unsure. With these it gives no x and no y. */
const CLAIMS: Record<number, "infeasible" | "unbounded"> = {
  [-1]: "unbounded",
  [-6]: "unbounded",
  [-2]: "infeasible",
  [-7]: "infeasible",
};

/** The upper triangle of P = 2·FᵀF. */
function hessian(squares: AffineMap, n: number): Record<string, ArrayLike<number>> {
  if (squares.values.length === 0) return {};
  const { starts, indices, values } = transposeMap(squares, n);
  const [P_p, P_i, P_x]: number[][] = [[0], [], []];
  const [column, seenIn] = [new Float64Array(n), new Int32Array(n).fill(-1)];
  for (let j = 0; j < n; j++) {
    const rows: number[] = [];
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      const weight = 2 * values[k];
      for (let a = squares.starts[indices[k]], end = squares.starts[indices[k] + 1]; a < end; a++) {
        const i = squares.indices[a];
        if (i > j) continue;
        if (seenIn[i] !== j) rows.push(i);
        seenIn[i] = j;
        column[i] += weight * squares.values[a];
      }
    }
    for (const i of Int32Array.from(rows).sort()) {
      P_i.push(i);
      P_x.push(column[i]);
      column[i] = 0;
    }
    P_p.push(P_i.length);
  }
  return { P_p, P_i, P_x };
}

function configure(scs: Scs, settings: Settings, request: ScsRequest): void {
  scs.setDefaultSettings(settings);
  settings.verbose = 0;
  settings.epsAbs = request.accuracy;
  settings.epsRel = request.accuracy;
  settings.epsInfeas = Math.min(1e-8, request.accuracy / 100);
  settings.maxIters = request.maxIterations;
  const seconds = (request.deadline - performance.now()) / 1000;
  settings.timeLimitSecs = Number.isFinite(seconds) ? Math.max(seconds, 1e-3) : 0;
  settings.warmStart = request.start !== undefined;
  settings.adaptiveScale = !request.keepScale;
  if (request.scale) settings.scale = request.scale;
}

/** SCS refuses a program with no constraint or an empty A, so all end with this one: 0·x₁ + 1 ≥ 0. */
const PADDING = rowMap(Float64Array.of(0), 1);

function run(scs: Scs, settings: Settings, program: ConeProgram, request: ScsRequest): ScsAnswer {
  const { blocks, cost } = program;
  const n = cost.length;
  const groups = CONE_ORDER.map((kind) => [...blocks.keys()].filter((k) => blocks[k].cone.kind === kind));
  const order = groups.flat();
  const [zero, nonnegative, q] = groups.map((group) => group.map((k) => blocks[k].map.offset.length));
  const total = (sizes: number[]): number => sizes.reduce((sum, size) => sum + size, 0);
  const cone = { z: total(zero), l: total(nonnegative), q: [...q, 1], qsize: q.length + 1 };
  const map = stackMaps([...order.map((k) => blocks[k].map), PADDING]);
  const A = transposeMap(map, n);
  const data = {
    m: map.offset.length,
    n,
    A_p: A.starts,
    A_i: A.indices,
    A_x: A.values.map((value) => -value),
    b: map.offset,
    c: gradientAt(program, new Float64Array(n)),
    ...hessian(program.squares, n),
  };
  // SCS writes its answer over the start. Given none, it allocates x, y and s, and scs-solver never frees them.
  const start = request.start ?? zeroClaim(program);
  const multipliers = joined([...order.map((k) => start.y[k]), Float64Array.of(0)]);
  configure(scs, settings, request);
  const found = scs.solve(data, cone, settings, { x: start.x, y: multipliers, s: applyMap(map, start.x) });

  const effort = { iterations: Math.max(found.info.iter, 0), scale: found.info.scale };
  if (!found.x || !found.y) return { outcome: CLAIMS[found.statusVal] ?? "failed", ...effort };
  const parts = splitByBlock(
    order.map((k) => blocks[k]),
    Float64Array.from(found.y),
  );
  const y = parts.slice();
  for (const [place, k] of order.entries()) y[k] = parts[place];
  const point: Claim = { kind: "point", x: Float64Array.from(found.x), y };
  return { outcome: isFiniteClaim(point) ? point : "failed", ...effort };
}

let loading: Promise<RunScs> | undefined;

async function load(): Promise<RunScs> {
  const { default: createScs } = await import("scs-solver");
  // SCS prints some failures even when told to be quiet; the check of its answer reports them instead.
  const scs = await createScs({ print() {}, printErr() {} });
  const settings = new scs.ScsSettings();
  return (program, request) => {
    // SCS looks at the clock only after it has factored its matrix.
    if (performance.now() >= request.deadline) return { outcome: "failed", iterations: 0, scale: 0 };
    try {
      return run(scs, settings, program, request);
    } catch (error) {
      loading = undefined;
      throw new ComputationError(
        `SCS stopped on a program of ${program.cost.length} unknowns, most likely for lack of memory. ` +
          "Make the problem smaller, and call loadSolver again.",
        { cause: error },
      );
    }
  };
}

/** Loads the WebAssembly module, once. A load that fails is tried again at the next call. */
export function loadScs(): Promise<RunScs> {
  loading ??= load().catch((error: unknown) => {
    loading = undefined;
    throw (
      platformFailure(error) ??
      new ComputationError(`SCS could not be loaded (${error}). In a bundle, scs.wasm must be served with it.`, {
        cause: error,
      })
    );
  });
  return loading;
}
