import { createWorkspace, type Workspace } from "../../linalg/workspace.js";

/** A gain that recovers less than about this share of a constant fault gets the bar of one that recovers this. */
export const LEAST_RECOVERY = 1e-6;

/**
 * Error bars that include the bias on a constant fault.
 *
 * A gain turns a constant fault f into f̂ = R·f + n, where the noise n has covariance V. So f = R⁻¹·(f̂ − n), and
 * given f̂ the mean square of f − f̂ is ((R⁻¹ − I)·f̂)² + diag(R⁻¹·V·R⁻ᵀ). Where R = I that is the paper's diag V.
 */
export class BiasedErrorBars {
  private readonly memory: Workspace<"response" | "gain" | "Rt" | "normal" | "inverse">;

  /** `response` holds the residual of each unit constant fault, in rows laid out like those of the gain. */
  constructor(
    response: Float64Array,
    private readonly faults: number,
  ) {
    const square = faults * faults;
    this.memory = createWorkspace({
      response: response.length,
      gain: response.length,
      Rt: square,
      normal: square,
      inverse: square,
    });
    this.memory.response.set(response);
  }

  /** Writes the bar of each fault, for the estimate that `G` gave and its covariance V. */
  write(G: Float64Array, estimate: Float64Array, V: Float64Array, sd: Float64Array): void {
    const { faults } = this;
    const transposed = this.invertRecovery(G);
    for (let i = 0; i < faults; i++) {
      let bias = -estimate[i];
      let variance = 0;
      for (let a = 0; a < faults; a++) {
        bias += transposed[a * faults + i] * estimate[a];
        for (let b = 0; b < faults; b++)
          variance += transposed[a * faults + i] * V[a * faults + b] * transposed[b * faults + i];
      }
      sd[i] = Math.sqrt(bias * bias + variance);
    }
  }

  /** R⁻ᵀ, as R·(Rᵀ·R + ε·I)⁻¹ so that it always exists. */
  private invertRecovery(G: Float64Array): Float64Array {
    const { kernels, response, gain, Rt, normal, inverse } = this.memory;
    const { faults: f } = this;
    const n = gain.length / f;
    gain.set(G);
    kernels.multiplyTransposed(f, f, n, 1, response.byteOffset, n, gain.byteOffset, n, Rt.fill(0).byteOffset, f);
    kernels.multiplyTransposed(f, f, f, 1, Rt.byteOffset, f, Rt.byteOffset, f, normal.fill(0).byteOffset, f);
    for (let i = 0; i < f; i++) {
      normal[i * f + i] += LEAST_RECOVERY ** 2 * (1 + normal[i * f + i]);
      for (let j = 0; j < f; j++) inverse[i * f + j] = Rt[j * f + i];
    }
    kernels.cholesky(f, normal.byteOffset, f);
    kernels.solveLower(f, normal.byteOffset, f, inverse.byteOffset, f, f);
    kernels.solveUpper(f, normal.byteOffset, f, inverse.byteOffset, f, f);
    return inverse;
  }
}
