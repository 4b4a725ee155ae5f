/**
 * The modal parameters θ of Basseville et al. (1997), eq. (3), in real numbers and without each shape's free scale.
 * A complex matrix is held as a real one whose columns come in pairs: real part, imaginary part.
 */
import { EigenvalueDecomposition } from "ml-matrix";
import { type Matrix, tabulate } from "../linalg/matrix.js";
import { dot, multiply } from "../linalg/products.js";
import { requireFinite } from "../linalg/spectral.js";
import type { Realisation } from "./subspace.js";

/** A complex value at each sensor. */
export interface Shape {
  real: number[];
  imaginary: number[];
}

/** The pole λ = exp s, with s = ω(−ζ + i√(1 − ζ²)), and its shape φ. Its conjugate is implied. */
export interface Pole extends Shape {
  /** ω, in radians per sample. */
  omega: number;
  /** ζ */
  damping: number;
}

/** The pole without whatever else its object holds. */
export function barePole({ omega, damping, real, imaginary }: Pole): Pole {
  return { omega, damping, real, imaginary };
}

/** The same pole in samples that are `factor` times as far apart. */
export function rescaled<Mode extends Pole>(pole: Mode, factor: number): Mode {
  return { ...pole, omega: pole.omega * factor };
}

/** The oscillating poles of a model, eq. (18), by rising frequency. */
export function polesOf({ F, H }: Realisation): Pole[] {
  const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(requireFinite(F));
  const shapes = multiply(H, eigenvectorMatrix);
  const poles = imaginaryEigenvalues.flatMap((y, j) => {
    if (!(y > 0)) return [];
    const [growth, angle] = [Math.log(Math.hypot(realEigenvalues[j], y)), Math.atan2(y, realEigenvalues[j])];
    const omega = Math.hypot(growth, angle);
    return [{ omega, damping: -growth / omega, real: shapes.getColumn(j), imaginary: shapes.getColumn(j + 1) }];
  });
  return poles.sort((a, b) => a.omega - b.omega);
}

/**
 * The modal assurance criterion |aᴴb|²/(‖a‖²‖b‖²): 1 for shapes that differ only by a factor, 0 for orthogonal
 * ones.
 */
export function mac(a: Shape, b: Shape): number {
  const real = dot(a.real, b.real) + dot(a.imaginary, b.imaginary);
  const imaginary = dot(a.real, b.imaginary) - dot(a.imaginary, b.real);
  const square = (shape: Shape): number => dot(shape.real, shape.real) + dot(shape.imaginary, shape.imaginary);
  return (real ** 2 + imaginary ** 2) / (square(a) * square(b));
}

/** A shape of scaled channels in their own units. */
export function inUnits({ real, imaginary }: Shape, scale: readonly number[]): Shape {
  return { real: real.map((x, c) => x * scale[c]), imaginary: imaginary.map((y, c) => y * scale[c]) };
}

/** The sensors, from the one that moves most to the one that moves least. */
export function sensorsByMotion({ real, imaginary }: Shape): number[] {
  const size = (c: number): number => Math.hypot(real[c], imaginary[c]);
  return real.map((_, c) => c).sort((a, b) => size(b) - size(a));
}

/** The same shape, scaled to be 1 at `sensor`. */
export function normalised<Mode extends Shape>(mode: Mode, sensor: number): Mode {
  const [a, b] = [mode.real[sensor], mode.imaginary[sensor]];
  const square = a * a + b * b;
  return {
    ...mode,
    real: mode.real.map((x, c) => (x * a + mode.imaginary[c] * b) / square),
    imaginary: mode.real.map((x, c) => (mode.imaginary[c] * a - x * b) / square),
  };
}

/**
 * θ = (ln ω, asin ζ, Re φⱼ, Im φⱼ, …) for j in `sensors` after the first, at which φ is held at 1.
 * Each pair is one complex number, since the first is ln s less iπ/2.
 */
export function parametersOf(pole: Pole, sensors: readonly number[]): number[] {
  const { real, imaginary } = normalised(pole, sensors[0]);
  return [Math.log(pole.omega), Math.asin(pole.damping), ...sensors.slice(1).flatMap((c) => [real[c], imaginary[c]])];
}

/** The pole whose θ is larger by `step`. Its shape must be 1 at the first of `sensors`. */
export function moved(pole: Pole, sensors: readonly number[], step: readonly number[]): Pole {
  const [real, imaginary] = [[...pole.real], [...pole.imaginary]];
  for (let j = 1; j < sensors.length; j++) {
    real[sensors[j]] += step[2 * j];
    imaginary[sensors[j]] += step[2 * j + 1];
  }
  return {
    omega: pole.omega * Math.exp(step[0]),
    damping: Math.sin(Math.asin(pole.damping) + step[1]),
    real,
    imaginary,
  };
}

/** s, as its real and imaginary parts. */
export function exponentOf({ omega, damping }: Pick<Pole, "omega" | "damping">): [number, number] {
  return [-omega * damping, omega * Math.sqrt(1 - damping ** 2)];
}

/**
 * The pole's column o = (φ; λφ; λ²φ; …) of the observability matrix (89), and its complex derivatives (90):
 * by ln s, which is k·s·λᵏφ in block k, and by the shape at each of `sensors` after the first.
 */
export function modalColumn(pole: Pole, sensors: readonly number[], lags: number): { o: Matrix; derivatives: Matrix } {
  const r = pole.real.length;
  const [x, y] = exponentOf(pole);
  const powers = tabulate(lags, 2, (k, part) => Math.exp(k * x) * (part === 0 ? Math.cos(k * y) : Math.sin(k * y)));
  const times = (A: Matrix, i: number, a: number, b: number, part: number): number =>
    part === 0 ? A.get(i, 0) * a - A.get(i, 1) * b : A.get(i, 0) * b + A.get(i, 1) * a;
  const o = tabulate(lags * r, 2, (i, part) =>
    times(powers, Math.floor(i / r), pole.real[i % r], pole.imaginary[i % r], part),
  );
  const derivatives = tabulate(lags * r, 2 * sensors.length, (i, j) => {
    const k = Math.floor(i / r);
    if (j < 2) return k * times(o, i, x, y, j);
    return i % r === sensors[j >> 1] ? powers.get(k, j & 1) : 0;
  });
  return { o, derivatives };
}

/** The real matrix that acts on (Re, Im) pairs as the complex matrix A acts on complex numbers. */
export function realForm(A: Matrix): Matrix {
  return tabulate(2 * A.rows, A.columns, (i, j) => {
    if ((i & 1) === (j & 1)) return A.get(i >> 1, j & ~1);
    return (i & 1 ? 1 : -1) * A.get(i >> 1, j | 1);
  });
}
