/** The units in which a program is solved: first those that its data suggest, and then those of an answer. */
import { largest } from "./affine.js";
import { entrySizes, groupSizes, type Stack, stackWithSquares } from "./groups.js";
import { fitLogarithms, type LogFit } from "./log-fit.js";
import { type ConeProgram, isSemidefinite, splitByBlock } from "./program.js";
import type { Scaling } from "./scaling.js";
import { rowTerms, type Sizes, SMALL } from "./sizes.js";

/** Each pass halves the logarithm of what is left to mend. */
const PASSES = 12;
/** Sizes this close to 1 need no further pass. */
const BALANCED = 0.01;

/** The largest entries of c and of F², in the units `columns`. */
function costSizes({ cost, squares }: ConeProgram, columns: Float64Array): [number, number] {
  const quadratic = largest(squares.values.map((value, k) => value * columns[squares.indices[k]])) ** 2;
  return [largest(cost.map((c, j) => c * columns[j])), quadratic];
}

function scalingOf(program: ConeProgram, stack: Stack, columns: Float64Array, groups: Float64Array): Scaling {
  const rows = splitByBlock(program.blocks, entrySizes(stack, groups));
  return { columns, rows, cost: 1 / (Math.max(...costSizes(program, columns)) || 1) };
}

const inverses = (sizes: Float64Array): Float64Array => sizes.map((size) => 1 / (size || 1));

/** Returns how far the sizes were from 1. */
function shrink(scales: Float64Array, sizes: Float64Array): number {
  let change = 0;
  for (let i = 0; i < scales.length; i++) {
    if (!(sizes[i] > 0)) continue;
    scales[i] /= Math.sqrt(sizes[i]);
    change = Math.max(change, Math.abs(sizes[i] - 1));
  }
  return change;
}

/** Sizes of the groups that cover those of the entries: the diagonal's, raised where an entry beside it is larger. */
function covering(stack: Stack, entries: Float64Array): Float64Array {
  if (!stack.hasMatrix) return groupSizes(stack, entries);
  const inGroups = (values: Float64Array): Float64Array => {
    const most = new Float64Array(stack.groups);
    for (const groups of [stack.first, stack.second]) {
      for (let i = 0; i < values.length; i++) if (values[i] > most[groups[i]]) most[groups[i]] = values[i];
    }
    return most;
  };
  const anywhere = inGroups(entries);
  const diagonal = groupSizes(stack, entries).map((size, p) => size || anywhere[p]);
  const excess = inGroups(entrySizes(stack, diagonal).map((size, i) => entries[i] / size));
  return diagonal.map((size, p) => size * excess[p]);
}

/**
 * From the units `start`, those in which the groups and columns of [A b] have largest entries near 1 (Ruiz, 2001).
 * Loose bounds have no say. Each is then divided by its constant, which sets it aside: it reads 1 + 10⁻³⁰·x ≥ 0.
 */
function equilibrate(program: ConeProgram, stack: Stack, start: LogFit): Scaling {
  const { starts, indices, values, offset } = stack.map;
  const { constants } = start;
  const n = program.cost.length;
  const [augmented, groups] = [new Float64Array(n + 1).fill(1), start.groups.slice()];
  augmented.set(start.columns);
  for (let pass = 0; pass < PASSES; pass++) {
    const rows = entrySizes(stack, groups);
    const [inColumn, inRow] = [new Float64Array(n + 1), new Float64Array(rows.length)];
    for (let i = 0; i < rows.length; i++) {
      let most = Math.abs(constants[i]) * rows[i] * augmented[n];
      inColumn[n] = Math.max(inColumn[n], most);
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const size = Math.abs(values[k]) * rows[i] * augmented[indices[k]];
        if (size > most) most = size;
        if (size > inColumn[indices[k]]) inColumn[indices[k]] = size;
      }
      inRow[i] = most;
    }
    const change = Math.max(shrink(groups, covering(stack, inRow)), shrink(augmented, inColumn));
    if (change < BALANCED) break;
  }
  // With no constant, the size of x is where the two parts of the cost balance.
  const [linear, quadratic] = costSizes(program, augmented);
  const unit = largest(constants) === 0 && linear > 0 && quadratic > 0 ? linear / quadratic : 1 / augmented[n];
  const columns = augmented.slice(0, n).map((scale) => scale * unit);
  const loose = groupSizes(
    stack,
    offset.map((b, i) => b - constants[i]),
  );
  const factors = groups.map((factor, p) => Math.min(factor / unit, 1 / loose[p]));
  return scalingOf(program, stack, columns, factors);
}

/**
 * The units that the data suggest, equilibrated from the user's and from the fit of the logarithms. The user's can
 * leave whole rows and columns out of sight, above all in a matrix inequality, so there the fit goes first. Elsewhere
 * it goes second, since it is misled by coefficients that really are small, such as a response that has died away.
 */
export function* unitsOfData(program: ConeProgram): Generator<Scaling> {
  const stack = stackWithSquares(program);
  const fit = fitLogarithms(stack, program.cost);
  const stated = { ...fit, columns: fit.columns.map(() => 1), groups: fit.groups.map(() => 1) };
  for (const start of isSemidefinite(program) ? [fit, stated] : [stated, fit]) yield equilibrate(program, stack, start);
}

/** The units in which the point x, and the `sizes` of the constraints there, are near 1. */
export function unitsOfAnswer(program: ConeProgram, constraints: Stack, x: Float64Array, sizes: Sizes): Scaling {
  const columns = x.map((value, j) => Math.max(Math.abs(value), SMALL * sizes.scales[j]));
  return scalingOf(program, constraints, columns, inverses(sizes.groups));
}

/** Larger units, in which the nearest bound that is out of reach in `units` can bind, if there is one. */
export function unitsOfNextBound(program: ConeProgram, constraints: Stack, units: Scaling): Scaling | undefined {
  const { map } = constraints;
  const slopes = rowTerms(map, units.columns, 0);
  const distances = entrySizes(constraints, groupSizes(constraints, map.offset)).map((room, i) => room / slopes[i]);
  const nearest = distances.reduce((least, far) => (far > 1 / SMALL && far < least ? far : least), Infinity);
  if (nearest === Infinity) return undefined;
  const columns = units.columns.map((unit) => nearest * unit);
  return scalingOf(program, constraints, columns, inverses(covering(constraints, rowTerms(map, columns))));
}
