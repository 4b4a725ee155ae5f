/** Which of a block's poles is which known one. */
import { mac, type Pole } from "./mode.js";

/** A pole further than this share from a known one, beyond the shift that all have in common, is another pole. */
const FARTHEST = 0.15;
/** Within this share, a pole is the known one whatever its shape, as after a sensor's fault. */
export const IN_PLACE = 0.02;
/** Further off, its shape must have this MAC with the known one. */
export const SAME_SHAPE = 0.7;
/** Two close poles may be found as a blend if their shapes have this MAC. */
const BLENDING = 0.5;
/** Damping ratios below this are all alike, since a block cannot measure them. */
const LEAST_DAMPING = 0.002;

export const shiftOf = (from: Pole, to: Pole): number => Math.log(to.omega / from.omega);

/** The narrower peak's width as a share of the wider's. */
export function widthRatio(a: Pole, b: Pole): number {
  const [x, y] = [a, b].map(({ damping }) => Math.abs(damping) + LEAST_DAMPING);
  return Math.min(x, y) / Math.max(x, y);
}

/** Concave, so that a few close pairs outweigh many loose ones. It is 1 at `FARTHEST`. */
const costOf = (shift: number): number => Math.sqrt(Math.abs(shift) / FARTHEST);

/** From 1 for the same pole to 0 or less for another, once frequencies have moved by the `common` shift. */
export function likeness(known: Pole, found: Pole, common = 0): number {
  const shift = shiftOf(known, found) - common;
  if (Math.abs(shift) >= FARTHEST) return 0;
  const shape = mac(known, found);
  if (shape < SAME_SHAPE && Math.abs(shift) > IN_PLACE) return 0;
  return ((1 - costOf(shift)) * (1 + shape) * Math.sqrt(widthRatio(known, found))) / 2;
}

/** The likest pairs are made first, and no pole is used twice. */
function pairAt(common: number, known: readonly Pole[], found: readonly Pole[]): { places: number[]; score: number } {
  const pairs = known
    .flatMap((pole, i) => found.map((other, j) => ({ i, j, like: likeness(pole, other, common) })))
    .filter(({ like }) => like > 0);
  const places = known.map(() => -1);
  let score = -costOf(common);
  for (const { i, j, like } of pairs.sort((a, b) => b.like - a.like)) {
    if (places[i] >= 0 || places.includes(j)) continue;
    places[i] = j;
    score += like;
  }
  return { places, score };
}

/**
 * For each known pole its place in `found`, or −1. Temperature moves all modes together, perhaps into one another's
 * places, so the shift of every likely pair is tried as the common one. It costs as much as one pair's shift does.
 */
export function pairPoles(known: readonly Pole[], found: readonly Pole[]): number[] {
  const shifts = known.flatMap((pole) =>
    found.flatMap((other) => (mac(pole, other) < SAME_SHAPE ? [] : shiftOf(pole, other))),
  );
  const tried = [0, ...shifts.filter((shift) => Math.abs(shift) < 2 * FARTHEST)];
  return tried.map((shift) => pairAt(shift, known, found)).reduce((a, b) => (b.score > a.score ? b : a)).places;
}

/** Modes so alike that, where only one pole is found, it may be either or a blend of both. */
export function areTwins(a: Pole, b: Pole): boolean {
  return Math.abs(shiftOf(a, b)) <= IN_PLACE + a.damping + b.damping && mac(a, b) > BLENDING;
}

/** Within this share, two half-widths aside, a tone pulls a mode's pole towards itself. */
const TONE_REACH = 0.005;

export function liesUnder(mode: Pole, tone: Pole): boolean {
  return Math.abs(shiftOf(mode, tone)) <= TONE_REACH + 2 * (mode.damping + tone.damping) && mac(mode, tone) > BLENDING;
}
