import { constant, matmul, minimize, norm2, psd, quadratic, sumSquares, variable } from "../../src/convex/index.js";
import { Matrix, symmetrized, tabulate } from "../../src/linalg/matrix.js";
import { congruence, gram, multiply } from "../../src/linalg/products.js";
import { symmetricEigen } from "../../src/linalg/spectral.js";
import { Random } from "../../src/stats/random.js";

export const normalMatrix = (random, rows, columns) => tabulate(rows, columns, () => random.normal());
const inner = (A, B) => Matrix.mul(A, B).sum();

/**
 * A random problem built backwards from a point and multipliers that meet the optimality conditions, so that its
 * optimal value is known without any solver. Each unknown, each constraint and the cost have units of 10^±`decades`.
 * So has each row of a matrix inequality. With `conflict`, a last constraint asks for a cost below that optimum.
 * With `loose`, the unknowns also get bounds from 10³ to 10³⁰ times their size.
 */
export function plantedProblem(seed, { decades = 0, semidefinite = false, conflict = false, loose = false } = {}) {
  const random = new Random(seed);
  const between = (least, most) => least + Math.floor(random.uniform() * (most - least + 1));
  const unit = () => 10 ** (decades * (2 * random.uniform() - 1));
  const n = between(2, 7);
  const unknown = variable(n);
  const units = (count) => Array.from({ length: count }, unit);
  const x = unknown.times(units(n));
  const best = normalMatrix(random, n, 1);
  const gradient = new Array(n).fill(0);

  /** A random affine matrix that equals `value` at the optimum, where the Lagrangian subtracts ⟨multiplier, it⟩. */
  const affine = (value, multiplier, shape = (A) => A) =>
    gradient.reduce((sum, _, j) => {
      const slope = shape(normalMatrix(random, value.rows, value.columns));
      gradient[j] += inner(slope, multiplier);
      return sum.plus(x.entry(j).minus(best.get(j, 0)).times(slope));
    }, constant(value));

  /** Two positive semidefinite matrices whose product is zero. */
  const complementary = (order) => {
    const U = symmetricEigen(gram(normalMatrix(random, order, order))).vectors;
    const active = Array.from({ length: order }, () => random.uniform() < 0.5);
    const part = (side) => congruence(U, Matrix.diag(active.map((a) => (a === side ? 0.3 + random.uniform() : 0))));
    return [part(false), part(true)];
  };

  const kinds = [
    () =>
      affine(new Matrix(1, 1), normalMatrix(random, 1, 1))
        .times(unit())
        .equals(0),
    () =>
      affine(...complementary(1))
        .times(unit())
        .atLeast(0),
    () => {
      const [[slack, weight], v, scale] = [complementary(1), normalMatrix(random, between(1, 4), 1), unit()];
      const length = norm2(affine(v, Matrix.mul(v, -weight.sum() / v.norm())).times(scale));
      return length.atMost(affine(slack.add(v.norm()), weight).times(scale));
    },
    () => {
      const order = between(1, 3);
      const [[slack, Lambda], X] = [complementary(order), normalMatrix(random, order, between(3, 5))];
      const D = Matrix.diag(units(order));
      const square = quadratic(matmul(D, affine(X, multiply(Lambda, X).mul(-2))));
      return square.atMost(matmul(D, affine(slack.add(gram(X)), Lambda, symmetrized), D));
    },
    () => {
      const D = Matrix.diag(units(between(2, 4)));
      return psd(matmul(D, affine(...complementary(D.rows), symmetrized), D));
    },
  ];
  const constraints = Array.from({ length: between(2, 5) }, () => kinds[between(0, semidefinite ? 4 : 3)]());
  constraints.push(norm2(x.minus(best)).atMost(3));
  if (semidefinite) constraints.push(kinds[4]());

  const residual = normalMatrix(random, between(1, 3), 1);
  const squares = random.uniform() < 0.5 ? sumSquares(affine(residual, Matrix.mul(residual, -2))) : undefined;
  const scale = unit();
  const cost = matmul([gradient], x)
    .plus(squares ?? 0)
    .times(scale);
  const optimum = scale * (inner(Matrix.columnVector(gradient), best) + (squares ? inner(residual, residual) : 0));
  if (conflict) constraints.push(cost.atMost(optimum - scale));
  const far = () => 10 ** (3 + 27 * random.uniform());
  if (loose) constraints.push(x.atMost(Array.from({ length: n }, far)), x.atLeast(-far()), norm2(x).atMost(far()));
  /** The size of the terms in the cost, against which its error is judged. */
  const size = scale * (1 + Math.hypot(...gradient) * best.norm());
  return { problem: minimize(cost, constraints), optimum, size, unknown };
}
