/**
 * Five masses of 1 kg in a row, joined to a wall and to each other by springs of 1000 N/m, with about 2% damping.
 * Random forces shake them, and masses 1, 3 and 5 carry displacement sensors sampled at 50 Hz.
 */
import { type SignalRecord, type StructureDescription, simulate } from "faultcone";

const MASSES = [0, 1, 2, 3, 4];
const SENSORS = [1, 3, 5];
const STIFFNESS = 1000;
/** Standard deviation of each sensor's noise, in metres: about 5% of the first mass's motion. */
const NOISE = 1e-4;
export const SAMPLE_RATE = 50;

const grid = (entry: (i: number, j: number) => number): number[][] => MASSES.map((i) => MASSES.map((j) => entry(i, j)));

/** Spring i joins mass i to the one before it; `losses` are the shares of stiffness that they have lost. */
function stiffnessMatrix(losses: readonly number[]): number[][] {
  const spring = (i: number): number => (i in MASSES ? STIFFNESS * (1 - (losses[i] ?? 0)) : 0);
  return grid((i, j) => (i === j ? spring(i) + spring(i + 1) : Math.abs(i - j) === 1 ? -spring(Math.max(i, j)) : 0));
}

const healthy = stiffnessMatrix([]);
const C = grid((i, j) => (i === j ? 0.3 : 0) + 6e-4 * healthy[i][j]);

export const chain: StructureDescription = {
  M: MASSES.map(() => 1),
  C,
  elements: MASSES.map((i) => ({ name: `spring${i + 1}`, between: [i, i + 1], stiffness: STIFFNESS })),
  sensors: SENSORS,
};

export interface Conditions {
  losses?: number[];
  /** Standard deviation of the force on each mass, in newtons. Default: 1 on each. */
  forces?: number[];
}

export function shakeChain(samples: number, seed: number, conditions: Conditions = {}): SignalRecord {
  const { losses = [], forces = MASSES.map(() => 1) } = conditions;
  const K = stiffnessMatrix(losses);
  const [zero, identity] = [grid(() => 0), grid((i, j) => Number(i === j))];
  const plant = {
    continuous: true,
    sampleTime: 1 / SAMPLE_RATE,
    outputs: SENSORS.map((mass) => `mass${mass}`),
    A: [...MASSES.map((i) => [...zero[i], ...identity[i]]), ...MASSES.map((i) => [...K[i], ...C[i]].map((x) => -x))],
    F: [...zero, ...identity],
    C: SENSORS.map((mass) => [...identity[mass - 1], ...zero[0]]),
    Q: forces.map((force) => force ** 2),
    R: NOISE ** 2,
  };
  return simulate(plant, { samples, seed });
}
