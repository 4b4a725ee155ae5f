/** Finds the watched modes again in one block, band by band. */
import type { Solver } from "../../convex/index.js";
import { BlockModes, type ModeMatch } from "../../modal/block-modes.js";
import type { Covariances } from "../../modal/covariance-stream.js";
import { isWithin } from "../../modal/find-modes.js";
import { mac, type Pole, rescaled } from "../../modal/mode.js";
import { type Fit, samePole } from "../../modal/mode-fit.js";
import { areTwins, liesUnder, likeness, pairPoles, SAME_SHAPE, shiftOf, widthRatio } from "../../modal/pair-modes.js";
import type { TrackedGains } from "./gains.js";

/** What a block is searched for. Every ω is in radians per raw sample. */
export interface Scene<Mode = Pole & { sensors: readonly number[]; band: number }>
  extends Pick<TrackedGains, "bands" | "others" | "passing" | "exclude" | "maxDamping"> {
  modes: readonly Mode[];
}

export interface BlockReading {
  /** For each mode, nothing where the block does not show it. */
  matches: (ModeMatch | undefined)[];
  /** The modes that are lost, but whose match is a new pole that they may have become. */
  displaced: number[];
  /** Poles that are like none that the healthy data showed. */
  strangers: Pole[];
}

/** A band's poles may be known ones from this many times below or above its range. */
const OVERHANG = 1.3;
/** Damage may halve a frequency, but cannot raise it. */
const LARGEST_DROP = Math.log(2);
/** A mode's peak does not become this many times narrower or wider as it moves. */
const WIDTH_FACTOR = 3;

/** A mode keeps its shape as it drops, and does not pass one of that shape which is `present`. */
function mayBecome(mode: Pole, pole: Pole, present: readonly (Pole | undefined)[]): boolean {
  const drop = -shiftOf(mode, pole);
  const isLike = (other: Pole): boolean => mac(mode, other) > SAME_SHAPE;
  const passes = present.some((other) => other && isLike(other) && isWithin(other.omega, [[pole.omega, mode.omega]]));
  return drop > 0 && drop < LARGEST_DROP && isLike(pole) && widthRatio(mode, pole) > 1 / WIDTH_FACTOR && !passes;
}

/** A fit, whose own pole is in the units of its band, and that pole per raw sample. */
interface Candidate extends Pole {
  block: BlockModes;
  fit: Fit;
}

/** For each of the scene's modes and then its other poles, what this band shows of it; and the poles left over. */
function readBand(
  block: BlockModes,
  band: number,
  scene: Scene,
): { paired: (Candidate | undefined)[]; left: Candidate[] } {
  const { decimation, range } = scene.bands[band];
  const known = [...scene.modes, ...scene.others];
  const isNear = ({ omega }: Pole): boolean => omega > range[0] / OVERHANG && omega < range[1] * OVERHANG;
  const near = known.filter(isNear);
  const found: Candidate[] = [];
  const searchFrom = (starts: readonly Pole[]): (Candidate | undefined)[] => {
    for (const fit of block.search(starts)) {
      const pole = rescaled(fit.pole, 1 / decimation);
      const isFresh = !found.some((other) => samePole(other, pole));
      if (isFresh && isNear(pole) && !isWithin(pole.omega, scene.exclude)) found.push({ ...pole, block, fit });
    }
    const places = pairPoles(near, found);
    return known.map((pole) => found[places[near.indexOf(pole)]]);
  };
  let paired = searchFrom(block.ownPoles().filter((pole) => isNear(rescaled(pole, 1 / decimation))));
  const missed = scene.modes.filter((mode, i) => mode.band === band && !paired[i]);
  if (missed.length > 0) paired = searchFrom(missed.map((mode) => rescaled(mode, decimation)));
  return { paired, left: found.filter((pole) => !paired.includes(pole) && isWithin(pole.omega, [range])) };
}

/**
 * A mode that is lost may only be unexcited, and a new one only excited, so neither is evidence of damage alone.
 * They are taken together if the one may have become the other, or if no watched mode is left at all.
 */
export function readBlock(covariances: readonly Covariances[], scene: Scene, solver?: Solver): BlockReading {
  const { modes, passing, maxDamping } = scene;
  const bands = covariances.map((each, band) => {
    const block = BlockModes.of(each, solver);
    return block ? readBand(block, band, scene) : { paired: [], left: [] };
  });
  const paired = modes.map(({ band }, i): Candidate | undefined => bands[band].paired[i]);
  const strangers = bands
    .flatMap(({ left }) => left)
    .filter((pole) => pole.damping <= maxDamping && !passing.some((other) => likeness(other, pole) > 0));

  const isBlind = paired.every((pole) => !pole);
  const displaced: number[] = [];
  const unwatched = bands.flatMap((band) => [
    ...band.left,
    ...band.paired.slice(modes.length).flatMap((pole) => pole ?? []),
  ]);
  // What is found may be a blend with a twin that is not, or be pulled aside by a tone within its peak.
  const isBlurred = (mode: Pole, pole: Pole): boolean =>
    modes.some((other, j) => !paired[j] && areTwins(mode, other)) ||
    unwatched.some((other) => other.damping < mode.damping / WIDTH_FACTOR && liesUnder(pole, other));
  const found = paired.map((pole, i) => (pole && !isBlurred(modes[i], pole) ? pole : undefined));
  for (const pole of strangers) {
    const gap = (i: number): number => Math.abs(shiftOf(modes[i], pole));
    const lost = modes.flatMap((mode, i) =>
      !paired[i] && !found[i] && (isBlind || mayBecome(mode, pole, paired)) ? i : [],
    );
    if (lost.length === 0) continue;
    const nearest = lost.reduce((a, b) => (gap(b) < gap(a) ? b : a));
    found[nearest] = pole;
    displaced.push(nearest);
  }
  const matches = found.map((candidate, i) => {
    const match = candidate?.block.measure(candidate.fit, modes[i].sensors);
    return match && candidate && { ...match, pole: { ...match.pole, omega: candidate.omega } };
  });
  return { matches, displaced, strangers };
}
