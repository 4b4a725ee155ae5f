/**
 * Five masses of 1 kg in a row, joined to a wall and to each other by springs of 1000 N/m, with about 2% damping.
 * Random forces shake them, and masses 1, 3 and 5 carry displacement sensors sampled at 50 Hz.
 */
import { type SignalRecord, type StructureDescription, simulate } from "faultcone";

const MASSES = [0, 1, 2, 3, 4];
const SENSORS = [1, 3, 5];
const STIFFNESS = 1000;
/** Standard deviation of each sensor's noise, in metres: about 5% of the first mass's motion. */
const NOISE = 2e-4;
const SAMPLE_RATE = 50;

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
  /** A factor on each force at each sample, for forces that vary in time. */
  gusts?: (sample: number, mass: number) => number;
}

/** A row of forces per sample. The white noise is the excitation of a plant that does nothing with it. */
function gustyForces(samples: number, seed: number, gusts: NonNullable<Conditions["gusts"]>): number[][] {
  const idle = { A: 0, B: [MASSES.map(() => 0)], C: 1, Q: 1, R: 1 };
  const { columns } = simulate(idle, { samples, seed: seed + 2 ** 32, excitation: 1 });
  return Array.from({ length: samples }, (_, k) => MASSES.map((i) => gusts(k, i) * columns[i][k]));
}

export function shakeChain(samples: number, seed: number, conditions: Conditions = {}): SignalRecord {
  const { losses = [], forces = MASSES.map(() => 1), gusts } = conditions;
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
  if (!gusts) return simulate(plant, { samples, seed });
  const input = gustyForces(samples, seed, (k, i) => forces[i] * gusts(k, i));
  return simulate({ ...plant, B: plant.F, Q: 0 }, { seed, input });
}
