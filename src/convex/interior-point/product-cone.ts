import { type AffineMap, transposeMap } from "../program/affine.js";
import type { Block } from "../program/program.js";
import { plusScaled, type ScaledCone } from "./scaled-cone.js";
import { SemidefiniteCone } from "./semidefinite-cone.js";
import { Orthant, SecondOrderCone } from "./vector-cones.js";

/** Halvings in the search for the boundary. */
const BISECTIONS = 12;

interface Factor {
  cone: ScaledCone;
  /** The columns of the block's A, as rows, and then its b. */
  columns: AffineMap;
  first: number;
}

function scaledCone({ cone, map }: Block): ScaledCone {
  if ("order" in cone) return new SemidefiniteCone(cone.order);
  return cone.kind === "secondOrder" ? new SecondOrderCone(map.offset.length) : new Orthant(map.offset.length);
}

/** The rows of [A b]ᵀ. */
function augmentedColumns(map: AffineMap, unknowns: number): AffineMap {
  const { starts, indices, values } = transposeMap(map, unknowns);
  const used = [...map.offset.keys()].filter((i) => map.offset[i] !== 0);
  return {
    starts: Int32Array.from([...starts, indices.length + used.length]),
    indices: Int32Array.from([...indices, ...used]),
    values: Float64Array.from([...values, ...used.map((i) => map.offset[i])]),
    offset: new Float64Array(unknowns + 1),
  };
}

/** All the inequality blocks of a program as one cone. Its vectors hold those of the blocks, one after another. */
export class ProductCone {
  readonly size: number = 0;
  private readonly parts: Factor[] = [];

  constructor(blocks: readonly Block[], unknowns: number) {
    for (const block of blocks) {
      const cone = scaledCone(block);
      this.parts.push({ cone, columns: augmentedColumns(block.map, unknowns), first: this.size });
      this.size += cone.identity.length;
    }
  }

  /** The vector that `each` gives block by block, from the same blocks of `vectors`. */
  map(each: (cone: ScaledCone, ...pieces: Float64Array[]) => Float64Array, ...vectors: Float64Array[]): Float64Array {
    const whole = new Float64Array(this.size);
    for (const part of this.parts) whole.set(each(part.cone, ...vectors.map((v) => piece(part, v))), part.first);
    return whole;
  }

  /** Writes W⁻ᵀ·[A b] into `target`, transposed, with rows `stride` apart. */
  writeScaled(target: Float64Array, stride: number): void {
    for (const { cone, columns, first } of this.parts) {
      cone.scaleRows(columns, (row, scaled) => target.set(scaled, row * stride + first));
    }
  }

  /** The dual point z, unscaled, block by block. */
  duals(): Float64Array[] {
    return this.parts.map(({ cone }) => cone.unscaleDual(cone.lambda));
  }

  /** Nearly the longest step up to `most` for which λ + step·direction is inside. */
  longestStep(direction: Float64Array, most: number): number {
    return this.parts.reduce((step, part) => {
      const inside = (length: number): boolean =>
        part.cone.isInside(plusScaled(part.cone.lambda, length, piece(part, direction)));
      if (inside(step)) return step;
      let [low, high] = [0, step];
      for (let i = 0; i < BISECTIONS; i++) {
        const middle = (low + high) / 2;
        if (inside(middle)) low = middle;
        else high = middle;
      }
      return low;
    }, most);
  }

  move(s: Float64Array, z: Float64Array): boolean {
    return this.parts.every((part) => part.cone.move(piece(part, s), piece(part, z)));
  }
}

function piece({ cone, first }: Factor, whole: Float64Array): Float64Array {
  return whole.subarray(first, first + cone.identity.length);
}
