import { fromBase64 } from "../core/base64.js";
import { InputError } from "../core/errors.js";
import { platformFailure } from "../core/platform.js";
import { kernelBinary } from "./kernels.generated.js";

/**
 * The SIMD kernels of kernels/, where each is described. Matrices are row-major.
 * An array argument is the `byteOffset` of an array in the same workspace; sizes and strides count doubles.
 */
export interface Kernels {
  /** xᵀy */
  dot(n: number, x: number, y: number): number;
  /** y += alpha·x */
  axpy(n: number, alpha: number, x: number, y: number): void;
  /** y += alpha·A·x, with A m×k */
  multiplyVector(m: number, k: number, alpha: number, A: number, stride: number, x: number, y: number): void;
  /** y += L·x, with L n×n and zero above its diagonal */
  multiplyLower(n: number, L: number, stride: number, x: number, y: number): void;
  /** y += U·x, with U n×n and zero below its diagonal */
  multiplyUpper(n: number, U: number, stride: number, x: number, y: number): void;
  /** For each of the m rows x of X: Σ x² in `whole`, and Σ min(x², cap) in `capped`. */
  rowEnergies(m: number, n: number, cap: number, X: number, whole: number, capped: number): void;
  /** y += alpha·Aᵀ·x, with A m×k */
  combineRows(m: number, k: number, alpha: number, A: number, stride: number, x: number, y: number): void;
  /** C += alpha·A·Bᵀ, with A m×k and B n×k */
  multiplyTransposed(
    m: number,
    n: number,
    k: number,
    alpha: number,
    A: number,
    strideA: number,
    B: number,
    strideB: number,
    C: number,
    strideC: number,
  ): void;
  /** A = L·Lᵀ in place, in the lower triangle. Returns 0, or the 1-based column whose pivot was not positive. */
  cholesky(n: number, A: number, stride: number): number;
  /** Replaces each of the `count` rows x of X by L⁻¹x. */
  solveLower(n: number, L: number, stride: number, X: number, count: number, strideX: number): void;
  /** Replaces each of the `count` rows x of X by L⁻ᵀx. */
  solveUpper(n: number, L: number, stride: number, X: number, count: number, strideX: number): void;
  /** Y = Xᵀ, with X m×n */
  transpose(m: number, n: number, X: number, Y: number): void;
  /** Drops the first `by` entries of x and zeroes as many at its end. Returns the address of those. */
  shift(n: number, by: number, x: number): number;
  /** Slides V·x, for lower triangular V, into the L rows of `regressors`, and keeps S = I + regressors·regressorsᵀ. */
  slideCovariance(L: number, rank: number, V: number, x: number, regressors: number, S: number): void;
  /** Factors the L×L matrix S, or takes the identity if it has no factor, and solves that against the rows of X. */
  whitenRows(L: number, S: number, factor: number, X: number, count: number): void;
  /** y[r] = offsets[r] + Σ weights·features over the terms of each relation r from `from` up to `to`. */
  predictRelations(
    from: number,
    to: number,
    firsts: number,
    sources: number,
    weights: number,
    offsets: number,
    features: number,
    y: number,
  ): void;
  /** Adds (a·g, b·g²) to the pair in `sums` of each term's channel, for its relation's pair (a, b) and its own gain g. */
  spreadRelations(count: number, firsts: number, sources: number, gains: number, pairs: number, sums: number): void;
}

/** Named arrays that the kernels can reach. */
export type Workspace<Name extends string> = Record<Name, Float64Array> & { kernels: Kernels };

const PAGE_BYTES = 65_536;
/** Offsets stay below 2³¹, so that they pass as plain integers. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;
/** A shared block above this size is not kept between calls. */
const KEPT_BYTES = 64 * 2 ** 20;
/** Small workspaces are cut from blocks of this size, since a process can hold only some thousands of memories. */
const SLAB_BYTES = 2 ** 20;

interface Block {
  buffer: ArrayBuffer;
  kernels: Kernels;
}

let compiled: WebAssembly.Module | undefined;
let shared: Block | undefined;
let slab: { block: Block; used: number } | undefined;

/** Each array starts on a cache line. */
const padded = (doubles: number): number => Math.ceil(doubles / 8) * 64;

function bytesFor(sizes: Record<string, number>): number {
  return Object.values(sizes).reduce((sum, size) => sum + padded(size), 0);
}

function allocate(bytes: number): Block {
  if (!(bytes <= MAX_BYTES)) {
    throw new InputError(
      `This needs ${Math.ceil(bytes / 2 ** 20)} MiB of working memory, and the limit is 2048 MiB. ` +
        "Use fewer channels, a lower order or a shorter window.",
    );
  }
  try {
    compiled ??= new WebAssembly.Module(fromBase64(kernelBinary));
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) + 1 });
    const instance = new WebAssembly.Instance(compiled, { env: { memory } });
    return { buffer: memory.buffer, kernels: { ...instance.exports } as unknown as Kernels };
  } catch (error) {
    throw platformFailure(error) ?? error;
  }
}

function layOut<Name extends string>(
  { buffer, kernels }: Block,
  sizes: Record<Name, number>,
  start = 0,
): Workspace<Name> {
  let offset = start;
  const arrays = Object.entries<number>(sizes).map(([name, size]) => {
    const array = new Float64Array(buffer, offset, size);
    offset += padded(size);
    return [name, array];
  });
  return Object.fromEntries([...arrays, ["kernels", kernels]]);
}

/** Zeroed arrays of the given lengths that are the caller's to keep, for something that runs per sample. */
export function createWorkspace<Name extends string>(sizes: Record<Name, number>): Workspace<Name> {
  const bytes = bytesFor(sizes);
  if (!(bytes <= SLAB_BYTES / 4)) return layOut(allocate(bytes), sizes);
  if (!slab || slab.used + bytes > SLAB_BYTES) slab = { block: allocate(SLAB_BYTES), used: 0 };
  slab.used += bytes;
  return layOut(slab.block, sizes, slab.used - bytes);
}

/** Zeroed arrays in one shared memory. They are valid only until the next call, so copy results out. */
export function borrowWorkspace<Name extends string>(sizes: Record<Name, number>): Workspace<Name> {
  const bytes = bytesFor(sizes);
  if (bytes > KEPT_BYTES) return createWorkspace(sizes);
  if (!shared || shared.buffer.byteLength < bytes) shared = allocate(Math.min(2 * bytes, KEPT_BYTES));
  new Uint8Array(shared.buffer, 0, bytes).fill(0);
  return layOut(shared, sizes);
}
