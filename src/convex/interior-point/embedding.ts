/**
 * The homogeneous embedding of a cone program with a quadratic cost (Goulart and Chen, "Clarabel", 2024):
 *
 *   P·x + q·τ = Eᵀy + Aᵀz,   E·x + f·τ = 0,   A·x + b·τ = s,   κ + qᵀx + fᵀy + bᵀz + xᵀPx/τ = 0,
 *
 * with s and z in the cone and τ, κ ≥ 0. Its central path ends at an optimum (x, y, z)/τ if there is one,
 * and otherwise at a certificate with τ = 0. It is followed by Mehrotra's predictor and corrector.
 */
import { dot } from "../../linalg/products.js";
import { largest, stackMaps } from "../program/affine.js";
import { type ConeProgram, gradientAt, splitByBlock } from "../program/program.js";
import { NewtonSystem, plusTriple, type Triple } from "./newton-system.js";
import { ProductCone } from "./product-cone.js";
import { plusScaled } from "./scaled-cone.js";

/** The share of the way to the boundary that a step goes. */
const STEP_SHARE = 0.98;
const SHORTEST_STEP = 1e-6;

interface Direction extends Triple {
  s: Float64Array;
  tau: number;
  kappa: number;
}

/** Gives the direction that removes `share` of the residuals and changes s ∘ z and τ·κ by the amounts given. */
type Linearisation = (share: number, products: Float64Array, tauKappa: number) => Direction;

const times = (weight: number, v: Float64Array): Float64Array => v.map((entry) => weight * entry);

export class Embedding {
  x: Float64Array;
  tau = 1;
  kappa = 1;
  private y: Float64Array;
  private readonly q: Float64Array;
  private readonly f: Float64Array;
  private readonly cones: ProductCone;
  private readonly system: NewtonSystem;

  /** The program must have no outer cone. */
  constructor(
    private readonly program: ConeProgram,
    deadline: number,
  ) {
    const n = program.cost.length;
    const equalities = stackMaps(program.blocks.filter(({ cone }) => cone.kind === "zero").map(({ map }) => map));
    this.cones = new ProductCone(
      program.blocks.filter(({ cone }) => cone.kind !== "zero"),
      n,
    );
    this.system = new NewtonSystem(n, this.cones, equalities, program.squares, deadline);
    this.x = new Float64Array(n);
    this.y = new Float64Array(equalities.offset.length);
    this.q = gradientAt(program, this.x);
    this.f = equalities.offset;
  }

  /** y and z, in the order of the program's blocks. */
  multipliers(): Float64Array[] {
    const { blocks } = this.program;
    const equalities = blocks.filter(({ cone }) => cone.kind === "zero");
    const [y, z] = [splitByBlock(equalities, this.y), this.cones.duals()];
    let [nextY, nextZ] = [0, 0];
    return blocks.map(({ cone }) => (cone.kind === "zero" ? y[nextY++] : z[nextZ++]));
  }

  /** Takes one step. Returns false if rounding leaves none to take, or time runs out. */
  advance(): boolean {
    const { cones, tau, kappa } = this;
    const lambda = cones.map((cone) => cone.lambda);
    const directionFor = this.linearise(lambda);
    if (!directionFor) return false;
    const square = cones.map((cone) => cone.product(cone.lambda, cone.lambda));
    const predictor = directionFor(1, times(-1, square), -tau * kappa);

    const e = cones.map((cone) => cone.identity);
    const sigma = (1 - this.longestStep(predictor, 1)) ** 3;
    const target = (sigma * (dot(lambda, lambda) + tau * kappa)) / (dot(e, e) + 1);
    const secondOrder = cones.map((cone, s, z) => cone.product(s, z), predictor.s, predictor.z);
    const products = plusScaled(times(target, e), -1, plusScaled(square, 1, secondOrder));
    const direction = directionFor(1 - sigma, products, target - tau * kappa - predictor.tau * predictor.kappa);

    const step = STEP_SHARE * this.longestStep(direction, 1 / STEP_SHARE);
    if (!(step > SHORTEST_STEP)) return false;
    this.x = plusScaled(this.x, step, direction.x);
    this.y = plusScaled(this.y, step, direction.y);
    this.tau += step * direction.tau;
    this.kappa += step * direction.kappa;
    return cones.move(plusScaled(lambda, step, direction.s), plusScaled(lambda, step, direction.z));
  }

  private linearise(lambda: Float64Array): Linearisation | undefined {
    const { system, cones, q, f, x, y, tau, kappa } = this;
    const b = system.factor();
    if (!b) return undefined;
    const data: Triple = { x: q, y: f, z: b };
    const residual = plusTriple(system.apply({ x, y, z: lambda }), tau, data);
    // `apply` adds z, where the residual subtracts s; both are λ.
    residual.z = plusScaled(residual.z, -2, lambda);
    const Px = system.hessianTimes(x);
    const curvature = dot(x, Px) / tau;
    const gap = kappa + dot(q, x) + dot(f, y) + dot(b, lambda) + curvature;
    const gradient = plusScaled(q, 2 / tau, Px);
    const effect = (d: Triple): number => dot(gradient, d.x) + dot(f, d.y) + dot(b, d.z);
    const perTau = system.solve(data);
    const pivot = effect(perTau) + (curvature + kappa) / tau;

    return (share, products, tauKappa) => {
      const sum = cones.map((cone, piece) => cone.divide(piece), products);
      const right = {
        x: times(-share, residual.x),
        y: times(-share, residual.y),
        z: plusScaled(sum, -share, residual.z),
      };
      const fixed = system.solve(right);
      const dTau = (share * gap + tauKappa / tau + effect(fixed)) / pivot;
      const d = plusTriple(fixed, -dTau, perTau);
      return { ...d, s: plusScaled(sum, -1, d.z), tau: dTau, kappa: (tauKappa - kappa * dTau) / tau };
    };
  }

  private longestStep(d: Direction, most: number): number {
    if (!Number.isFinite(largest(d.x) + largest(d.y) + largest(d.z) + d.tau)) return 0;
    const scalars = Math.min(most, d.tau < 0 ? -this.tau / d.tau : most, d.kappa < 0 ? -this.kappa / d.kappa : most);
    return this.cones.longestStep(d.z, this.cones.longestStep(d.s, scalars));
  }
}
