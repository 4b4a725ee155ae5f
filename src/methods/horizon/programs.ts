/**
 * The mixed-norm problems of Wan et al., on the modelling layer.
 *
 * They are stated for the gain in coordinates where Π_f = I and Π_z is diagonal, which keeps SCS's cuts sparse.
 * The problems and their multipliers are the same in any coordinates.
 */
import {
  type Constraint,
  type Expression,
  minimize,
  type Problem,
  parameter,
  quadratic,
  trace,
  variable,
} from "../../convex/index.js";
import { whitener } from "../../linalg/cholesky.js";
import { identity, Matrix } from "../../linalg/matrix.js";
import { congruence, gram, multiply } from "../../linalg/products.js";
import { symmetricEigen } from "../../linalg/spectral.js";
import { biasRoom, type FaultBias } from "./error-model.js";

/** A problem, with what is needed to read its answer. */
export interface GainProgram {
  problem: Problem;
  G: Expression;
  /** (43b), and (43c) if the problem has it. */
  constraints: Constraint[];
}

export class MixedNormPrograms {
  /** The gain on residuals is G·T. */
  readonly T: Matrix;
  private readonly Sigma: Matrix;
  private readonly PiF: Matrix;
  private readonly PiZ: Matrix;
  private readonly G0: Matrix;

  constructor(private readonly model: FaultBias & { PiZ?: Matrix }) {
    const W = whitener(model.PiF);
    const spectrum = model.PiZ && symmetricEigen(congruence(W, model.PiZ));
    this.T = spectrum ? multiply(spectrum.vectors.transpose(), W) : W;
    this.Sigma = gram(this.T);
    this.PiF = identity(W.rows);
    // Zero eigenvalues come out on either side of zero.
    this.PiZ = Matrix.diag(spectrum?.values.map((value) => Math.max(value, Number.MIN_VALUE)) ?? []);
    this.G0 = multiply(model.G0, model.PiF, this.T.transpose());
  }

  /** Eq. (43), the offline design: the least variance with both biases bounded. */
  mixedNorm(gammaF2: number, gammaZ2: number): GainProgram {
    const G = this.gain();
    const constraints = [this.faultBias(G, gammaF2), quadratic(G, this.PiZ).atMost(gammaZ2)];
    return { problem: minimize(trace(quadratic(G, this.Sigma)), constraints), G, constraints };
  }

  /** Eq. (47): the least γ_z² for which (43) is feasible. */
  leastSignalBias(gammaF2: number): GainProgram {
    const [G, gammaZ2] = [this.gain(), variable()];
    const constraints = [this.faultBias(G, gammaF2), quadratic(G, this.PiZ).atMost(gammaZ2)];
    return { problem: minimize(gammaZ2, constraints), G, constraints };
  }

  /** Eq. (48): (43) without its bound on γ_z². */
  leastVariance(gammaF2: number): GainProgram {
    const G = this.gain();
    const constraints = [this.faultBias(G, gammaF2)];
    return { problem: minimize(trace(quadratic(G, this.Sigma)), constraints), G, constraints };
  }

  /** Eq. (53). The parameter Q is T·(Σe + Γ·(I ⊗ Σe)·Γᵀ)·Tᵀ, for the sample at hand. */
  online(gammaF2: number): GainProgram & { Q: Expression } {
    const [G, Q] = [this.gain(), parameter(this.T.rows, this.T.rows)];
    const constraints = [this.faultBias(G, gammaF2)];
    return { problem: minimize(trace(quadratic(G, Q)), constraints), G, constraints, Q };
  }

  /** Eq. (43b), with the square completed as in (44). */
  private faultBias(G: Expression, gammaF2: number): Constraint {
    return quadratic(G.minus(this.G0), this.PiF).atMost(biasRoom(this.model, gammaF2));
  }

  /** The unknowns measure the gain from G₀, since the feasible set is small and lies around it. */
  private gain(): Expression {
    return variable(this.G0.rows, this.G0.columns).plus(this.G0);
  }
}
