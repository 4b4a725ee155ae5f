/** Tells a machine's tone from a mode by its envelope, since a tone whose speed jitters looks damped. */

import { rowsIn } from "../identify/excerpt.js";
import type { Run } from "../identify/moments.js";
import { mean } from "../stats/summary.js";
import type { Pole } from "./mode.js";

/** The shortest window, in periods. Each is twice the one before: short ones follow jitter, long ones shed noise. */
const SHORTEST_WINDOW = 4;
const FEWEST_WINDOWS = 16;
/** More windows of one length would tell no more. */
const MOST_WINDOWS = 1024;
/**
 * A random response's power has a variance of its mean squared, and a tone's has less. From n independent values, chance
 * gives less than exp(−CHANCE/√n) of that about once in 10,000.
 */
const CHANCE = 7;
/** Standard errors by which jitter must exceed what noise gives. */
const JITTER_MARGIN = 3;
/** A tone's poles lie within this many standard deviations of its speed. */
const JITTER_REACH = 3;
/** Or within this share of its frequency, which is as closely as noise lets a pole be placed. */
const POLE_ERROR = 0.003;

/** Real and imaginary parts. */
type Phasor = [Float64Array, Float64Array];

/** φᴴy·e^(−iωk): the motion in the pole's shape, with its frequency moved to zero. */
function demodulated(run: Run, { omega, real, imaginary }: Pole, scale: readonly number[]): Phasor {
  const [x, y] = [new Float64Array(run[0].length), new Float64Array(run[0].length)];
  for (let c = 0; c < run.length; c++) {
    const column = run[c];
    const a = real[c] / scale[c];
    const b = imaginary[c] / scale[c];
    const origin = column[0];
    for (let k = 0; k < x.length; k++) {
      x[k] += a * (column[k] - origin);
      y[k] -= b * (column[k] - origin);
    }
  }
  const [xCentre, yCentre] = [mean(x), mean(y)];
  const [stepCos, stepSin] = [Math.cos(omega), Math.sin(omega)];
  for (let k = 0, cos = 1, sin = 0; k < x.length; k++) {
    const a = x[k] - xCentre;
    const b = y[k] - yCentre;
    x[k] = a * cos + b * sin;
    y[k] = b * cos - a * sin;
    const next = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = next;
  }
  return [x, y];
}

/** The envelope z under one Hann window: |z|², and the real and imaginary parts of ż/z. */
interface Envelope {
  power: number;
  growth: number;
  speed: number;
}

function envelopesOf(phasors: readonly Phasor[], length: number, hop: number): Envelope[] {
  const angle = (k: number): number => (Math.PI * (k + 0.5)) / length;
  const taper = Float64Array.from({ length }, (_, k) => Math.sin(angle(k)) ** 2);
  const slope = Float64Array.from({ length }, (_, k) => (-Math.PI * Math.sin(2 * angle(k))) / length);
  const envelopes: Envelope[] = [];
  for (const [x, y] of phasors) {
    for (let start = 0; start + length <= x.length; start += hop) {
      let a = 0;
      let b = 0;
      let da = 0;
      let db = 0;
      for (let k = 0; k < length; k++) {
        a += taper[k] * x[start + k];
        b += taper[k] * y[start + k];
        da += slope[k] * x[start + k];
        db += slope[k] * y[start + k];
      }
      const power = a * a + b * b;
      envelopes.push({ power, growth: (da * a + db * b) / power, speed: (db * a - da * b) / power });
    }
  }
  return envelopes;
}

/**
 * Whether, through a window of some length, the motion at this pole has a steady amplitude and a speed that covers
 * the pole's peak. The second condition spares a mode beside a strong tone. ω is in radians per sample of `runs`.
 */
export function isTone(pole: Pole, runs: readonly Run[], scale: readonly number[]): boolean {
  const phasors = runs.map((run) => demodulated(run, pole, scale));
  const rows = rowsIn(runs);
  const halfWidth = pole.omega * pole.damping;
  const excess = halfWidth - POLE_ERROR * pole.omega;
  // No jitter beyond the window's main lobe, 4π/length, can be seen, so long windows cannot cover a wide peak.
  const longest = excess > 0 ? (JITTER_REACH * 4 * Math.PI) / excess : rows;
  for (let length = Math.ceil((SHORTEST_WINDOW * 2 * Math.PI) / pole.omega); length <= longest; length *= 2) {
    const envelopes = envelopesOf(phasors, length, Math.max(length, Math.floor(rows / MOST_WINDOWS)));
    if (envelopes.length < FEWEST_WINDOWS) break;
    const level = mean(envelopes.map(({ power }) => power));
    const weighted = (value: (envelope: Envelope) => number): number =>
      mean(envelopes.map((envelope) => envelope.power * value(envelope))) / level;
    const values = Math.min(envelopes.length, halfWidth * rows);
    const isSteady = weighted(({ power }) => power / level) - 1 < Math.exp(-CHANCE / Math.sqrt(values));
    const offset = weighted(({ speed }) => speed);
    // Whatever else is in the window disturbs amplitude and phase alike; the rest of the phase's scatter is jitter.
    const noise = weighted(({ growth }) => growth ** 2) * (1 + JITTER_MARGIN * Math.sqrt(2 / envelopes.length));
    const jitter = Math.sqrt(Math.max(0, weighted(({ speed }) => (speed - offset) ** 2) - noise));
    if (isSteady && Math.abs(offset) + excess < JITTER_REACH * jitter) return true;
  }
  return false;
}
