import { createWorkspace, type Workspace } from "./workspace.js";

/**
 * Solves with a positive definite matrix whose entries are zero `bandwidth` or more places from the diagonal.
 * It is factored as a block-tridiagonal one, so time and memory grow only in proportion to its size.
 */
export class BandedCholesky {
  /** Room for the right-hand sides, `size` entries each, which the solves overwrite. */
  readonly sides: Float64Array;
  /** Each row holds its part of the block below the diagonal, then its part of the diagonal block. */
  private readonly memory: Workspace<"band" | "sides">;
  private readonly block: number;

  constructor(
    private readonly size: number,
    bandwidth: number,
    mostSides: number,
  ) {
    this.block = Math.min(bandwidth, size);
    this.memory = createWorkspace({ band: 2 * this.block * size, sides: mostSides * size });
    this.sides = this.memory.sides;
  }

  /** A = L·Lᵀ, from the entries (i, j ≤ i) within the band. Returns false if A is not positive definite. */
  factor(entry: (i: number, j: number) => number): boolean {
    const { size, block } = this;
    const { kernels, band } = this.memory;
    const stride = 2 * block;
    band.fill(0);
    for (let top = 0; top < size; top += block) {
      const rows = Math.min(block, size - top);
      for (let i = top; i < top + rows; i++) {
        for (let j = Math.max(0, i - block + 1); j <= i; j++) band[i * stride + block + j - top] = entry(i, j);
      }
      const [below, diagonal] = [this.below(top), this.diagonal(top)];
      if (top > 0) {
        kernels.solveLower(block, this.diagonal(top - block), stride, below, rows, stride);
        kernels.multiplyTransposed(rows, rows, block, -1, below, stride, below, stride, diagonal, stride);
      }
      if (kernels.cholesky(rows, diagonal, stride) !== 0) return false;
    }
    return true;
  }

  /** Replaces each of the first `count` right-hand sides x by L⁻¹x. */
  solveLower(count: number): void {
    const { size, block } = this;
    const { kernels, sides } = this.memory;
    for (let top = 0; top < size; top += block) {
      const rows = Math.min(block, size - top);
      const x = sides.byteOffset + 8 * top;
      if (top > 0)
        kernels.multiplyTransposed(count, rows, block, -1, x - 8 * block, size, this.below(top), 2 * block, x, size);
      kernels.solveLower(rows, this.diagonal(top), 2 * block, x, count, size);
    }
  }

  /** Replaces the first right-hand side x by A⁻¹x. */
  solve(): void {
    const { size, block } = this;
    const { kernels, sides } = this.memory;
    this.solveLower(1);
    for (let top = block * Math.floor((size - 1) / block); top >= 0; top -= block) {
      const rows = Math.min(block, size - top);
      const x = sides.byteOffset + 8 * top;
      kernels.solveUpper(rows, this.diagonal(top), 2 * block, x, 1, size);
      if (top > 0) kernels.combineRows(rows, block, -1, this.below(top), 2 * block, x, x - 8 * block);
    }
  }

  private below(top: number): number {
    return this.memory.band.byteOffset + 16 * this.block * top;
  }

  private diagonal(top: number): number {
    return this.below(top) + 8 * this.block;
  }
}
