/**
 * The SDPA sparse format (Fujisawa, Kojima and Nakata; Borchers's SDPLIB), which states
 *
 *   minimise cᵀx   subject to   Σ xᵢ·Fᵢ − F₀ ⪰ 0,   all block diagonal alike.
 *
 * After any comments come m, the number of blocks, their sizes (negative for a diagonal block), c, and then a line
 * "matrix block row column value" for each entry in one triangle.
 */
import { InputError } from "../../core/errors.js";
import { Constraint } from "../model/constraint.js";
import { type Expression, mapped } from "../model/expression.js";
import { variable } from "../model/leaves.js";
import { matmul } from "../model/operations.js";
import { minimize, type Problem } from "../model/problem.js";
import { combine, ONE } from "../program/affine.js";
import { Lines } from "./lines.js";

/** Sizes past which a file is refused before anything is allocated for it. */
const SDPA_LIMITS = {
  characters: 2 ** 26,
  unknowns: 100_000,
  blocks: 10_000,
  /** Entries of all blocks together: the size of a diagonal block, and the square of any other's. */
  entries: 2 ** 20,
} as const;

export interface SdpaProblem {
  problem: Problem;
  /** The vector x. The dual value of `problem.constraints[k]` is block k of SDPA's Y. */
  x: Expression;
}

/** For each entry of a block, the value that each matrix has there and the line that gave it. */
type Entries = Map<number, Map<number, { value: number; line: number }>>;

function readSizes(lines: Lines): number[] {
  const count = lines.whole(lines.header(1, "the number of blocks")[0], "the number of blocks", 1, SDPA_LIMITS.blocks);
  const most = SDPA_LIMITS.entries;
  const sizes = lines.header(count, "the block sizes").map((size) => lines.whole(size, "a block size", -most, most));
  if (sizes.includes(0)) throw lines.error("a block size is 0. Give its order, or minus that for a diagonal block.");
  const entries = sizes.reduce((sum, size) => sum + (size < 0 ? -size : size * size), 0);
  if (entries > most) throw lines.error(`the blocks have ${entries} entries in all, and the limit is ${most}.`);
  return sizes;
}

function readEntries(lines: Lines, unknowns: number, sizes: readonly number[]): Entries[] {
  const blocks = sizes.map((): Entries => new Map());
  for (let fields = lines.next(); fields; fields = lines.next()) {
    if (fields.length !== 5) {
      throw lines.error(
        `expected the 5 numbers "matrix block row column value", but found ${fields.length}. ` +
          "The file must be in SDPA's sparse format (.dat-s), with a point as the decimal mark.",
      );
    }
    const numbers = fields.map((field) => lines.number(field, "an entry"));
    const matrix = lines.whole(numbers[0], "the matrix number", 0, unknowns);
    const block = lines.whole(numbers[1], "the block number", 1, sizes.length) - 1;
    const size = sizes[block];
    const row = lines.whole(numbers[2], "the row", 1, Math.abs(size)) - 1;
    const column = lines.whole(numbers[3], "the column", 1, Math.abs(size)) - 1;
    if (size < 0 && row !== column) {
      throw lines.error(`block ${block + 1} is diagonal, but this entry is off the diagonal. Make its size ${-size}.`);
    }
    const place = size < 0 ? row : Math.min(row, column) * size + Math.max(row, column);
    const terms = blocks[block].get(place) ?? new Map();
    const earlier = terms.get(matrix);
    if (earlier && earlier.value !== numbers[4]) {
      throw lines.error(`line ${earlier.line} gave this entry or its mirror image another value. Keep one of them.`);
    }
    blocks[block].set(place, terms.set(matrix, { value: numbers[4], line: lines.line }));
  }
  if (blocks.every((entries) => entries.size === 0)) throw lines.error("the file ends before any matrix entry.");
  return blocks;
}

function constraintOf(x: Expression, size: number, entries: Entries): Constraint {
  const order = Math.abs(size);
  const columns = size < 0 ? 1 : order;
  const left = mapped({ rows: order, columns }, "affine", [x], ([unknowns]) =>
    combine(order * columns, (k, add) => {
      const mirror = size < 0 ? k : (k % order) * order + Math.floor(k / order);
      for (const [matrix, { value }] of entries.get(Math.min(k, mirror)) ?? []) {
        if (matrix === 0) add(-value, ONE, 0);
        else add(value, unknowns, matrix - 1);
      }
    }),
  );
  return columns === 1 ? left.atLeast(0) : new Constraint({ kind: "semidefinite", left }, order, order);
}

/** The problem in the text of an SDPA sparse file. `source` names the file in errors. */
export function readSdpa(text: string, source = "The SDPA text"): SdpaProblem {
  if (typeof text !== "string") throw new InputError("readSdpa takes the file's text, as a string.");
  if (text.length > SDPA_LIMITS.characters) {
    throw new InputError(`${source} has ${text.length} characters, and the limit is ${SDPA_LIMITS.characters}.`);
  }
  const lines = new Lines(text, source);
  const noun = "the number of unknowns";
  const unknowns = lines.whole(lines.header(1, noun)[0], noun, 1, SDPA_LIMITS.unknowns);
  const sizes = readSizes(lines);
  const cost = lines.header(unknowns, "the cost vector");
  const x = variable(unknowns);
  const constraints = readEntries(lines, unknowns, sizes).map((entries, k) => constraintOf(x, sizes[k], entries));
  return { problem: minimize(matmul([cost], x), constraints), x };
}
