/** The modes (86) of a structure, and how a loss of stiffness in each element moves them. */
import { LuDecomposition } from "ml-matrix";
import { whitener } from "../linalg/cholesky.js";
import { flatten, Matrix, tabulate, unflatten } from "../linalg/matrix.js";
import { congruence, multiply } from "../linalg/products.js";
import { symmetricEigen } from "../linalg/spectral.js";
import { exponentOf, moved, type Pole, parametersOf, realForm } from "./mode.js";
import type { Structure } from "./structure.js";

const MOST_NEWTON_STEPS = 30;
const NEWTON_TOLERANCE = 1e-12;
/** The step, in loss, over which the smooth map from a mode to θ is differenced. */
const DIFFERENCE = 1e-6;

/** In the coordinates z = Φ·q of the undamped modes, and with time in samples: (s²·I + s·Γ + Ω²)·q = 0. */
export interface ModalModel {
  structure: Structure;
  Phi: Matrix;
  Gamma: Matrix;
  /** The diagonal of Ω², rising. */
  squares: number[];
  /** L·Φ, in the scaled units of the channels. */
  sensing: Matrix;
  sampleTime: number;
}

export function modalModel(structure: Structure, sampleTime: number, scale: readonly number[]): ModalModel {
  const W = whitener(structure.M);
  const { values, vectors } = symmetricEigen(congruence(W, structure.K));
  const Phi = multiply(W.transpose(), vectors).flipRows();
  const sensing = multiply(structure.L, Phi);
  return {
    structure,
    Phi,
    Gamma: congruence(Phi.transpose(), structure.C).mul(sampleTime),
    squares: values.toReversed().map((value) => value * sampleTime ** 2),
    sensing: tabulate(sensing.rows, sensing.columns, (c, j) => sensing.get(c, j) / scale[c]),
    sampleTime,
  };
}

/** Undamped mode i, with its shape in modal coordinates. */
export function undampedMode({ squares }: ModalModel, i: number): Pole {
  const real = squares.map((_, j) => Number(j === i));
  return { omega: Math.sqrt(Math.max(0, squares[i])), damping: 0, real, imaginary: squares.map(() => 0) };
}

/** A mode in modal coordinates as the sensors see it. Each time derivative multiplies a channel by s. */
export function sensed({ sensing, structure, sampleTime }: ModalModel, mode: Pole): Pole {
  const y = multiply(sensing, new Matrix([mode.real, mode.imaginary]).transpose());
  const turned = structure.derivatives.map((k, c) => {
    const size = Math.hypot(y.get(c, 0), y.get(c, 1)) * (mode.omega / sampleTime) ** k;
    const angle = Math.atan2(y.get(c, 1), y.get(c, 0)) + k * Math.acos(-mode.damping);
    return [size * Math.cos(angle), size * Math.sin(angle)];
  });
  return { ...mode, real: turned.map(([x]) => x), imaginary: turned.map(([, x]) => x) };
}

/** Q(s)·q, and its complex derivatives by ln s and by q at each of `order` after the first. */
function equationAt({ Gamma, squares }: ModalModel, mode: Pole, order: readonly number[]) {
  const n = squares.length;
  const [x, y] = exponentOf(mode);
  const pencil = (mass: number, stiffness: number): Matrix =>
    tabulate(n, 2 * n, (i, column) => {
      const j = column >> 1;
      if (column & 1) return y * Gamma.get(i, j) + (i === j ? mass * 2 * x * y : 0);
      return x * Gamma.get(i, j) + (i === j ? mass * (x * x - y * y) + stiffness * squares[i] : 0);
    });
  const q = Matrix.columnVector(mode.real.flatMap((value, j) => [value, mode.imaginary[j]]));
  const Q = pencil(1, 1);
  const slope = multiply(realForm(pencil(2, 0)), q);
  const derivatives = tabulate(n, 2 * n, (i, column) =>
    column < 2 ? slope.get(2 * i + column, 0) : Q.get(i, 2 * order[column >> 1] + (column & 1)),
  );
  return { residual: multiply(realForm(Q), q), derivatives: new LuDecomposition(realForm(derivatives)) };
}

/**
 * ∂θ/∂loss for the damped mode that grows out of undamped mode i, one column per element, where a loss x turns K
 * into K − x·Kₑ. Newton's method finds the mode, and its last matrix gives the sensitivities, since
 * ∂(Q·q) = Φᵀ·Kₑ·Φ·q·∂x. Undefined for a repeated or overdamped mode, which has none.
 */
export function lossSensitivity(model: ModalModel, i: number, sensors: readonly number[]): Matrix | undefined {
  const { Phi, structure, squares, sampleTime } = model;
  const order = [...new Set([i, ...squares.keys()])];
  let mode = undampedMode(model, i);
  for (let count = 0; count < MOST_NEWTON_STEPS; count++) {
    const { residual, derivatives } = equationAt(model, mode, order);
    if (derivatives.isSingular()) return undefined;
    const step = derivatives.solve(residual).neg();
    mode = moved(mode, order, step.getColumn(0));
    if (!(step.norm() < NEWTON_TOLERANCE)) continue;

    const motion = multiply(Phi, new Matrix([mode.real, mode.imaginary]).transpose());
    const columns = structure.elements.map(({ freedoms, K }) => {
      const force = multiply(Phi.subMatrixRow(freedoms).transpose(), multiply(K, motion.subMatrixRow(freedoms)));
      const change = derivatives.solve(unflatten(2 * squares.length, 1, flatten(force))).mul(sampleTime ** 2);
      const [after, before] = [DIFFERENCE, -DIFFERENCE].map((loss) =>
        parametersOf(sensed(model, moved(mode, order, Matrix.mul(change, loss).getColumn(0))), sensors),
      );
      return after.map((value, j) => (value - before[j]) / (2 * DIFFERENCE));
    });
    const sensitivity = new Matrix(columns).transpose();
    return Number.isFinite(sensitivity.sum()) ? sensitivity : undefined;
  }
  return undefined;
}
