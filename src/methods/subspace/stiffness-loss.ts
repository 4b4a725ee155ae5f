/** From a change in the modes to the elements that have lost stiffness. */
import { matmul, minimize, type Solver, sum, sumSquares, variable } from "../../convex/index.js";
import type { Suspect } from "../../core/stage.js";
import { inversePositive, whitener } from "../../linalg/cholesky.js";
import { Matrix } from "../../linalg/matrix.js";
import { apply, gram, multiply } from "../../linalg/products.js";
import { scaleColumns } from "../../linalg/spectral.js";
import { normalTail, solveFalling } from "../../stats/distributions.js";
import { rankSuspects } from "../suspects.js";
import type { WatchedMode } from "./gains.js";
import type { Deviation } from "./mode-isolation.js";

/** b = A·diag(sizes)·loss + white noise of unit variance, where the columns of A have unit length. */
export interface LossModel {
  A: Matrix;
  b: number[];
  sizes: number[];
}

/** How often noise alone may give a loss to some element of a healthy structure. */
const CHANCE_LOSS = 0.05;
/** A loss below this many of its standard deviations is the solver's rounding of zero. */
const NEGLIGIBLE = 0.02;

/** Uses the modes that the block showed and the structure explains; undefined if there are none. */
export function lossModel(
  { values, covariance, places }: Deviation,
  modes: readonly WatchedMode[],
): LossModel | undefined {
  const used = places.flatMap((own, mode) => (modes[mode].sensitivity ? own : []));
  if (used.length === 0) return undefined;
  const W = whitener(covariance.selection(used, used), "The modes' covariance");
  const rows = modes.flatMap(({ sensitivity = [] }, mode) => (places[mode].length > 0 ? sensitivity : []));
  const J = multiply(W, new Matrix(rows));
  // An element that no mode strains gets a tiny size, and so a huge error bar.
  const sizes = Array.from({ length: J.columns }, (_, e) => Math.max(1e-9, J.getColumnVector(e).norm()));
  const A = scaleColumns(
    J,
    sizes.map((size) => 1 / size),
  );
  return {
    A,
    sizes,
    b: apply(
      W,
      used.map((i) => values[i]),
    ),
  };
}

/**
 * The sensitivity test of each element (Basseville et al. 1997, Lemma 3.2), one-sided since damage does not
 * stiffen.
 */
export function elementSuspects({ A, b, sizes }: LossModel, names: readonly string[]): Suspect[] {
  const evidence = apply(A.transpose(), b).map((z) => Math.max(0, z));
  return rankSuspects(evidence.map((z, e) => ({ name: names[e], score: z * z, size: z / sizes[e] })));
}

/**
 * In units u = sizes·loss of each element's own standard deviation:
 *
 *   minimise    ½‖b − A·u‖² + κ·Σu
 *   subject to  0 ≤ u ≤ bounds
 */
function solveLosses({ A, b }: LossModel, bounds: number[], kappa: number, solver: Solver): number[] | undefined {
  const u = variable(A.columns);
  const cost = sumSquares(matmul(A, u).minus(b)).times(0.5).plus(sum(u).times(kappa));
  const result = solver.solve(minimize(cost, [u.atLeast(0), u.atMost(bounds)]));
  return result.status === "optimal" ? result.vector(u).map((value) => (value > NEGLIGIBLE ? value : 0)) : undefined;
}

/**
 * Each element's share of stiffness lost, sparse and between 0 and 1. The penalty κ picks the elements, and a second
 * solve without it removes its shrinkage. An element's error bar lets the picked elements, and those that cannot be
 * told from them, take any loss. It also holds loss², the size of what the linear model leaves out.
 */
export function estimateLosses(
  model: LossModel,
  names: readonly string[],
  solver: Solver,
): { loss: number[]; sd: number[] } | undefined {
  const { A, b, sizes } = model;
  const kappa = solveFalling(normalTail, CHANCE_LOSS / sizes.length);
  // Zero is optimal unless some element's evidence exceeds the penalty.
  let u: number[] | undefined = sizes.map(() => 0);
  if (apply(A.transpose(), b).some((z) => z > kappa)) {
    const sparse = solveLosses(model, sizes, kappa, solver);
    u =
      sparse &&
      solveLosses(
        model,
        sizes.map((size, e) => (sparse[e] > 0 ? size : 0)),
        0,
        solver,
      );
  }
  if (!u) return undefined;
  const loss = u.map((value, e) => Math.min(1, value / sizes[e]));
  const picked = names.filter((_, e) => loss[e] > 0);
  const rivals = elementSuspects(model, names).flatMap(({ name, alike }) =>
    picked.includes(name) ? [name, ...alike] : [],
  );
  const free = names.flatMap((name, e) => (rivals.includes(name) ? [e] : []));
  const information = gram(A.transpose());
  const largest = Math.max(...loss);
  const sd = sizes.map((size, e) => {
    const set = [...new Set([e, ...free])];
    // No loss exceeds 1, which acts as a prior and keeps the matrix invertible.
    const prior = Matrix.diag(set.map((f) => 1e-12 + 1 / sizes[f] ** 2));
    const variance = inversePositive(information.selection(set, set).add(prior)).get(0, 0) / size ** 2;
    return Math.hypot(Math.sqrt(variance), loss[e] > 0 ? largest ** 2 : 0);
  });
  return { loss, sd };
}
