import type { Workspace } from "../../linalg/workspace.js";
import { createWorkspace } from "../../linalg/workspace.js";

/**
 * Takes the noise of coarse rounding out of whitened innovations. A step q adds a variance of q²/12 to each of a
 * channel's values in the history, so that the innovation has the covariance C = I + Σ h·hᵀ·q²/12 over their columns
 * h of the whitening. C⁻¹ times it is the posterior mean of the innovation without that noise.
 */
export class RoundingNoise {
  /** The steps that C was factored for. */
  readonly steps: Float64Array;
  private memory: Workspace<"factor" | "column"> | undefined;
  private isCoarse = false;

  constructor(
    private readonly whitening: Float64Array,
    channels: number,
    private readonly outputs: number,
  ) {
    this.steps = new Float64Array(channels);
  }

  set(steps: Float64Array): void {
    const { whitening, outputs } = this;
    let same = 0;
    while (same < steps.length && steps[same] === this.steps[same]) same++;
    if (same === steps.length) return;
    this.steps.set(steps);
    this.memory ??= createWorkspace({ factor: outputs * outputs, column: outputs });
    const { kernels, factor, column } = this.memory;
    const width = whitening.length / outputs;
    factor.fill(0);
    for (let i = 0; i < outputs; i++) factor[i * outputs + i] = 1;
    for (let place = 0; place < width; place++) {
      const variance = steps[place % steps.length] ** 2 / 12;
      if (variance === 0) continue;
      for (let i = 0; i < outputs; i++) column[i] = whitening[i * width + place];
      for (let i = 0; i < outputs; i++)
        kernels.axpy(i + 1, variance * column[i], column.byteOffset, factor.byteOffset + 8 * i * outputs);
    }
    this.isCoarse = steps.some((step) => step > 0) && kernels.cholesky(outputs, factor.byteOffset, outputs) === 0;
  }

  removeFrom(innovation: Float64Array): void {
    if (!this.isCoarse || !this.memory) return;
    const { kernels, factor, column } = this.memory;
    column.set(innovation);
    kernels.solveLower(this.outputs, factor.byteOffset, this.outputs, column.byteOffset, 1, this.outputs);
    kernels.solveUpper(this.outputs, factor.byteOffset, this.outputs, column.byteOffset, 1, this.outputs);
    innovation.set(column);
  }
}
