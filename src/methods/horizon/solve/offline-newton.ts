/**
 * Newton's method on the multipliers of the mixed-norm problems, which all have the form
 *
 *   minimise ‖G‖²  subject to  (G − Cⱼ)·Πⱼ·(G − Cⱼ)ᵀ ⪯ Mⱼ.
 *
 * Given one small multiplier Λⱼ per bound, G solves the linear equation G + Σ Λⱼ·(G − Cⱼ)·Πⱼ = 0, and the dual
 * function is smooth and concave. A multiplier may be singular at the optimum, so the dual is maximised with the
 * barrier t·Σ log det Λⱼ, for falling t. The duality gap is then t times the rows of all the multipliers.
 */
import { type Control, checkpoint } from "../../../core/progress.js";
import { BandedCholesky } from "../../../linalg/banded.js";
import { inversePositive, solveLower, solveUpper, tryCholesky } from "../../../linalg/cholesky.js";
import { flatten, identity, Matrix, symmetrized, tabulate, unflatten } from "../../../linalg/matrix.js";
import { congruence, dot, gram, multiply, multiplyTransposed } from "../../../linalg/products.js";
import { scaleColumns, symmetricEigen, symmetricFunction } from "../../../linalg/spectral.js";

/** (G − centre)·weight·(G − centre)ᵀ ⪯ room */
export interface Ellipsoid {
  centre: Matrix;
  weight: Matrix;
  room: Matrix;
}

export interface GainProblem {
  /** The first has a positive definite weight and room. */
  bounds: readonly Ellipsoid[];
  /** The weights are zero this far from the diagonal. */
  bandwidth: number;
  /** `level` minimises the γ² for which the last bound holds with γ²·I as its room, which is given as zero. */
  cost: "variance" | "level";
}

export interface Refined {
  gain: Matrix;
  objective: number;
  multipliers: Matrix[];
  /** The duality gap, relative to the objective. */
  gap: number;
  steps: number;
}

/** The last barrier weight, relative to the objective. */
const LAST_BARRIER = 1e-11;
/** The first, from multipliers that SCS has found. */
const WARM_BARRIER = 1e-3;
const BARRIER_FALL = 10;
/** No step takes more than this share off an eigenvalue of a multiplier. */
const STEEPEST_FALL = 0.95;
/** Newton's decrement, relative to t, at which a point is near the central path, and at which the last t is done. */
const CENTRED = 0.2;
const CONVERGED = 1e-6;
/** Letting t fall already at this decrement halves the steps, but can lose the path, so it is only tried first. */
const HASTY = 2;
/** Rounding in the dual function, relative to the terms that it sums. */
const ROUNDING = 1e-11;
const MOST_STEPS = 300;
/** On a very thin ellipsoid rounding may stall the last falls of t; the last centred point stands if it has this gap. */
const ACCEPTABLE_GAP = 1e-6;
const STALLED_STEPS = 15;

/** The minimiser of the Lagrangian for given multipliers. */
interface Point {
  multipliers: Matrix[];
  /** Λⱼ = roots[j]·roots[j]ᵀ */
  roots: Matrix[];
  /** The linear equation is solved in the eigenvectors of the first multiplier, where a tiny eigenvalue is harmless. */
  basis: Matrix;
  gain: Matrix;
  /** (G − Cⱼ)·Πⱼ */
  weighted: Matrix[];
  /** (G − Cⱼ)·Πⱼ·(G − Cⱼ)ᵀ − Mⱼ, the dual function's gradient. */
  excess: Matrix[];
  dual: number;
  logDeterminant: number;
  rounding: number;
}

const inner = (A: Matrix, B: Matrix): number => dot(flatten(A), flatten(B));
const total = (terms: number[]): number => terms.reduce((sum, term) => sum + term, 0);

/** An orthonormal basis of the symmetric n×n matrices. */
function symmetricBasis(n: number): Matrix[] {
  const unit = (a: number, b: number): Matrix =>
    tabulate(n, n, (i, j) => (Math.max(i, j) === a && Math.min(i, j) === b ? (a === b ? 1 : Math.SQRT1_2) : 0));
  return Array.from({ length: n }, (_, a) => Array.from({ length: a + 1 }, (_, b) => unit(a, b))).flat();
}

class Dual {
  private readonly system: BandedCholesky;
  private readonly directions: { bound: number; S: Matrix }[];
  private readonly weights: Float64Array[];
  /** The equation is solved for G − C₀, which keeps its digits when the first ellipsoid is thin. */
  private readonly origin: Matrix;
  /** (C₀ − Cⱼ)·Πⱼ */
  private readonly offsets: Matrix[];

  constructor(private readonly problem: GainProblem) {
    const { bounds, bandwidth } = problem;
    this.origin = bounds[0].centre;
    const { rows, columns } = this.origin;
    this.directions = bounds.flatMap((_, bound) => symmetricBasis(rows).map((S) => ({ bound, S })));
    this.system = new BandedCholesky(rows * columns, rows * bandwidth, this.directions.length);
    this.weights = bounds.map(({ weight }) => flatten(weight));
    this.offsets = bounds.map(({ centre, weight }) => multiplyTransposed(Matrix.sub(this.origin, centre), weight));
  }

  /** Leaves the equation factored at this point, for `step`. */
  at(multipliers: Matrix[]): Point | undefined {
    const { origin, system, weights } = this;
    const { rows, columns } = origin;
    const spectra = multipliers.map(symmetricEigen);
    const eigenvalues = spectra.flatMap(({ values }) => values);
    if (!eigenvalues.every((value) => value > 0)) return undefined;
    const basis = spectra[0].vectors;
    const turned = multipliers.map((Lambda) => flatten(congruence(basis.transpose(), Lambda)));
    const own = this.problem.cost === "variance" ? 1 : 0;
    const factored = system.factor((i, j) => {
      const small = (i % rows) * rows + (j % rows);
      const large = Math.floor(i / rows) * columns + Math.floor(j / rows);
      let sum = i === j ? own : 0;
      for (let b = 0; b < weights.length; b++) sum += turned[b][small] * weights[b][large];
      return sum;
    });
    if (!factored) return undefined;
    const pull = multipliers.reduce(
      (sum, Lambda, j) => sum.sub(multiply(Lambda, this.offsets[j])),
      Matrix.mul(origin, -own),
    );
    flatten(multiply(pull.transpose(), basis), system.sides);
    system.solve();
    const shift = multiplyTransposed(basis, unflatten(columns, rows, system.sides));

    const { bounds } = this.problem;
    const gain = Matrix.add(origin, shift);
    const away = bounds.map(({ centre }) => Matrix.sub(origin, centre).add(shift));
    const weighted = bounds.map(({ weight }, j) => multiplyTransposed(away[j], weight));
    const used = away.map((A, j) => symmetrized(multiplyTransposed(A, weighted[j])));
    const excess = used.map((form, j) => Matrix.sub(form, bounds[j].room));
    const cost = own * gain.norm() ** 2;
    return {
      multipliers,
      roots: spectra.map(({ values, vectors }) => scaleColumns(vectors, values.map(Math.sqrt))),
      basis,
      gain,
      weighted,
      excess,
      dual: cost + total(multipliers.map((Lambda, j) => inner(Lambda, excess[j]))),
      logDeterminant: total(eigenvalues.map(Math.log)),
      rounding: ROUNDING * (cost + total(multipliers.map((Lambda, j) => inner(Lambda, used[j])))),
    };
  }

  /**
   * The Newton step Λⱼ → Rⱼ·(I + Sⱼ)·Rⱼᵀ for barrier weight t, and its decrement. `curvature` is the barrier weight in
   * the Hessian: just after t has fallen it is the old one, which makes the step the tangent of the central path.
   */
  step(point: Point, t: number, curvature: number): { changes: Matrix[]; decrement: number } | undefined {
    const { system, directions, problem } = this;
    const [count, size] = [directions.length, this.origin.size];
    const moves = directions.map(({ bound, S }) => congruence(point.roots[bound], S));
    for (const [a, { bound }] of directions.entries()) {
      flatten(
        multiply(point.weighted[bound].transpose(), multiply(moves[a], point.basis)),
        system.sides.subarray(a * size),
      );
    }
    system.solveLower(count);
    const hessian = gram(unflatten(count, size, system.sides))
      .mul(2)
      .add(identity(count).mul(curvature));
    const gradient = directions.map(({ bound, S }, a) => inner(moves[a], point.excess[bound]) + t * S.trace());
    // Minimising the level adds tr Λ = 1 on the last multiplier. The dual is flat along Λ, which `normal` stiffens.
    const level = problem.cost === "level";
    const normal = directions.map(({ bound }, a) =>
      level && bound === problem.bounds.length - 1 ? moves[a].trace() : 0,
    );
    const factor = tryCholesky(hessian.add(gram(Matrix.columnVector(normal)).mul(Math.abs(point.dual) + t)));
    if (!factor) return undefined;
    const slope = gradient.map((entry, a) => entry - point.dual * normal[a]);
    const [free, along] = solveUpper(factor, solveLower(factor, new Matrix([slope, normal]).transpose()))
      .transpose()
      .to2DArray();
    const share = level ? dot(normal, free) / dot(normal, along) : 0;
    const x = free.map((entry, a) => entry - share * along[a]);
    const changes = point.roots.map(({ rows }) => new Matrix(rows, rows));
    for (const [a, { bound, S }] of directions.entries()) changes[bound].add(Matrix.mul(S, x[a]));
    return { changes, decrement: dot(x, slope) };
  }

  /** The point as far along the step as keeps the multipliers positive definite and raises the barrier function. */
  search(point: Point, changes: Matrix[], decrement: number, t: number): Point | undefined {
    const merit = ({ dual, logDeterminant }: Point): number => dual + t * logDeterminant;
    const steepest = Math.max(...changes.flatMap((S) => symmetricEigen(S).values.map((value) => -value)));
    for (let length = STEEPEST_FALL / Math.max(steepest, STEEPEST_FALL); length > 1e-9; length /= 3) {
      const next = this.at(
        changes.map((S, j) => congruence(point.roots[j], identity(S.rows).add(Matrix.mul(S, length)))),
      );
      if (next && merit(next) - merit(point) >= 0.01 * length * decrement - point.rounding) return next;
    }
    return undefined;
  }
}

/** Positive definite multipliers near the central path, and the barrier weight there. */
function interior({ bounds, cost }: GainProblem, guess: readonly Matrix[] | undefined): { start: Matrix[]; t: number } {
  const { centre } = bounds[0];
  const scale = (cost === "level" ? congruence(centre, bounds[bounds.length - 1].weight) : gram(centre)).trace();
  const t = (guess ? WARM_BARRIER : 1) * scale;
  const start = bounds.map(({ room }, j) => {
    const inside = cost === "level" && j > 0 ? identity(room.rows).mul(t / scale) : inversePositive(room).mul(t);
    return guess ? inside.add(symmetricFunction(guess[j], (value) => Math.max(value, 0))) : inside;
  });
  const trace = cost === "level" ? start[start.length - 1].trace() : 1;
  return { start: start.map((Lambda) => Lambda.div(trace)), t };
}

async function followPath(
  problem: GainProblem,
  guess: readonly Matrix[] | undefined,
  fallAt: number,
  control?: Control,
): Promise<Refined | undefined> {
  const dual = new Dual(problem);
  let { start, t } = interior(problem, guess);
  let point = dual.at(start);
  let centred: Refined | undefined;
  for (let steps = 0, fell = 0; point && steps < MOST_STEPS; steps++) {
    await checkpoint(control, "Refining the estimator");
    let step = dual.step(point, t, t);
    if (step && step.decrement <= fallAt * t) {
      const { gain, multipliers, dual: objective } = point;
      const last = LAST_BARRIER * Math.abs(objective);
      const gap = (t * gain.rows * multipliers.length) / Math.abs(objective);
      if (gap <= ACCEPTABLE_GAP && step.decrement <= CENTRED * t)
        centred = { gain, objective, multipliers, gap, steps };
      if (t > 2 * last) {
        const before = t;
        [t, fell] = [Math.max(t / BARRIER_FALL, last), steps];
        step = dual.step(point, t, before);
      } else if (step.decrement <= CONVERGED * t) break;
    }
    if (centred && steps - fell > STALLED_STEPS) break;
    point = step && dual.search(point, step.changes, step.decrement, t);
  }
  return centred;
}

/** Solves the problem to about ten digits from a guess of its multipliers, or from none. Undefined if that fails. */
export async function refine(
  problem: GainProblem,
  guess?: readonly Matrix[],
  control?: Control,
): Promise<Refined | undefined> {
  return (await followPath(problem, guess, HASTY, control)) ?? followPath(problem, undefined, CENTRED, control);
}
