/**
 * The matrices of Wan et al., "Data-Driven Robust Receding Horizon Fault Estimation", §4 and §5.1.
 *
 * Residuals are whitened throughout, so Σe = I, and a gain G here is the paper's times I ⊗ Σe^(1/2).
 */

import { cholesky, solveLower, solveUpper } from "../../linalg/cholesky.js";
import { identity, Matrix, tabulate } from "../../linalg/matrix.js";
import { congruence, gram } from "../../linalg/products.js";
import { symmetricEigen } from "../../linalg/spectral.js";
import type { InnovationFilter } from "../innovation-window.js";

/** A sensor or actuator fault: its place in a sample [u; y], and the samples that pass before an output shows it. */
export interface FaultChannel {
  channel: number;
  degree: number;
}

/** An identified model over a horizon, with the unknowns that explain its residual (27). */
export interface HorizonModel {
  filter: InnovationFilter;
  inputs: number;
  /** L */
  horizon: number;
  /** m */
  hankelColumns: number;
  /** The channels whose Markov parameters fill the Hankel matrix (25). */
  hankelChannels: readonly number[];
  faults: readonly FaultChannel[];
}

/**
 * A unit pulse on a channel, `time` samples after the horizon starts. Every column of Υ is the response to one:
 * those of the Hankel matrix come before the horizon, and those of the Toeplitz matrices within it.
 */
interface Pulse {
  channel: number;
  time: number;
}

/** What the constraint (43b) is made of, as the ellipsoid (44). */
export interface FaultBias {
  /** Π_f of (D.5). */
  PiF: Matrix;
  /** G₀ = 𝓘·Υᵀ·Π_f⁻¹, the gain of least bias. */
  G0: Matrix;
  /** I − G₀·Π_f·G₀ᵀ, the bias that is left at G₀. */
  floor: Matrix;
}

/** Everything that the mixed-norm problems need. */
export interface ErrorModel extends FaultBias {
  /** Π_z of (D.6). */
  PiZ: Matrix;
  /** Π_f and Π_z are zero this far from the diagonal, as Markov parameters past p are zero. */
  bandwidth: number;
}

/** The estimate is of the faults this many samples ago: the largest relative degree. */
export function delayOf(faults: readonly { degree: number }[]): number {
  return Math.max(...faults.map(({ degree }) => degree));
}

/**
 * The times in the horizon at which each fault can show, with those of f(k − delay) last. With equal degrees these
 * are the columns of T^f in (18). A quicker fault also has later values, which are unknown like the earlier ones.
 */
export function faultTimes(
  faults: readonly { degree: number }[],
  horizon: number,
  delay = delayOf(faults),
): { fault: number; time: number }[] {
  const wanted = horizon - 1 - delay;
  const all = Array.from({ length: horizon }, (_, time) => faults.map((_, fault) => ({ fault, time }))).flat();
  const visible = all.filter(({ fault, time }) => time + faults[fault].degree < horizon);
  return [...visible.filter(({ time }) => time !== wanted), ...visible.filter(({ time }) => time === wanted)];
}

function pulses(channels: readonly number[], start: number, count: number): Pulse[] {
  return Array.from({ length: count }, (_, i) => channels.map((channel) => ({ channel, time: start + i }))).flat();
}

/** The columns of Υ. Hankel columns past p are zero, and are left out. */
function unknowns({ filter, horizon, hankelColumns, hankelChannels, faults }: HorizonModel): Pulse[] {
  const m = Math.min(hankelColumns, filter.past);
  const faulty = faultTimes(faults, horizon).map(({ fault, time }) => ({ channel: faults[fault].channel, time }));
  return [...pulses(hankelChannels, -m, m), ...faulty];
}

/** The place in [z(k−p); …; z(k)] at which row `row` of the horizon sees a pulse, or −1 if it does not. */
function placeOf({ filter, inputs }: HorizonModel, { channel, time }: Pulse, row: number): number {
  const lag = row - time;
  return lag < 0 || lag > filter.past ? -1 : (filter.past - lag) * (inputs + filter.whitening.length) + channel;
}

/** The residual that each pulse causes, a column each: (31) for a sensor and (32) for an actuator. */
function responses(layout: HorizonModel, columns: readonly Pulse[]): Matrix {
  const { whitening } = layout.filter;
  const outputs = whitening.length;
  return tabulate(layout.horizon * outputs, columns.length, (i, j) => {
    const place = placeOf(layout, columns[j], Math.floor(i / outputs));
    return place < 0 ? 0 : (columns[j].channel < layout.inputs ? -1 : 1) * whitening[i % outputs][place];
  });
}

/** P ⊗ I of (D.2) for these columns. Each trace there is a sum of entries of (Z·Zᵀ)⁻¹, so nothing has size N. */
function identificationError(layout: HorizonModel, columns: readonly Pulse[]): Matrix {
  const { horizon, filter } = layout;
  const precision = gram(new Matrix(filter.leverage ?? []).transpose());
  const P = new Matrix(horizon, horizon);
  for (const pulse of columns) {
    const seen = Array.from({ length: horizon }, (_, row) => ({ row, place: placeOf(layout, pulse, row) }));
    const identified = seen.filter(({ place }) => place >= 0 && place < precision.rows);
    for (const a of identified) {
      for (const b of identified) P.set(a.row, b.row, P.get(a.row, b.row) + precision.get(a.place, b.place));
    }
  }
  return P.kroneckerProduct(identity(filter.whitening.length));
}

/** Υ = [H° T^f] of (27), with the columns of the faults that are estimated last. */
export function upsilon(layout: HorizonModel): Matrix {
  return responses(layout, unknowns(layout));
}

/** The residual of a unit fault that lasts through the horizon, a row per fault. */
export function constantResponse(layout: HorizonModel): Matrix {
  const rows = layout.faults.map(({ channel }) => responses(layout, pulses([channel], 0, layout.horizon)).sum("row"));
  return new Matrix(rows);
}

export function faultBias(layout: HorizonModel): FaultBias {
  const columns = unknowns(layout);
  const PiF = gram(responses(layout, columns)).add(identificationError(layout, columns));
  const factor = cholesky(PiF, "The fault bias matrix Π_f");
  const half = solveLower(factor, responses(layout, columns.slice(-layout.faults.length)));
  const floor = identity(layout.faults.length).sub(gram(half.transpose()));
  return { PiF, G0: solveUpper(factor, half).transpose(), floor };
}

export function errorModel(layout: HorizonModel): ErrorModel {
  const { filter, inputs, horizon } = layout;
  const outputs = filter.whitening.length;
  const channels = Array.from({ length: inputs + outputs }, (_, channel) => channel);
  const PiZ = identificationError(layout, pulses(channels, 0, horizon));
  return { ...faultBias(layout), PiZ, bandwidth: (filter.past + 1) * outputs };
}

/** The right side of (44): G₀·Π_f·G₀ᵀ − I + γ_f²·I. */
export function biasRoom({ floor }: FaultBias, gammaF2: number): Matrix {
  return identity(floor.rows).mul(gammaF2).sub(floor);
}

/** The least γ_f² that G meets: the largest eigenvalue of (D.3). At G₀ it is γ²_f,min of (46). */
export function gammaF2Of({ PiF, G0, floor }: FaultBias, G: Matrix): number {
  return symmetricEigen(congruence(Matrix.sub(G, G0), PiF).add(floor)).values[0];
}

/** The eigenvalues of (D.4), largest first. The first is the least γ_z² that G meets. */
export function signalBias({ PiZ }: ErrorModel, G: Matrix): number[] {
  return symmetricEigen(congruence(G, PiZ)).values;
}

/** tr(G·Σe·Gᵀ), the cost (43a). */
export function varianceOf(G: Matrix): number {
  return gram(G).trace();
}
