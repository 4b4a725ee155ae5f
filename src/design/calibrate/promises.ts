/**
 * Tries each promised fault on the log itself. Theory takes the residual for white and Gaussian; what a model cannot
 * explain is often neither, and may lie along a fault's own trace, where it hides that fault half the time.
 */
import type { Detector } from "../../core/stage.js";
import { rowsIn } from "../../identify/excerpt.js";
import type { Run } from "../../identify/moments.js";
import { identity, Matrix, sideBySide } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { leastSquaresGain } from "../../linalg/range.js";
import { stageShape } from "../../methods/channels.js";
import type { DesignedDetector } from "../../methods/designed.js";
import { ASSURANCE, restated, type Smallest } from "../../methods/parity/describe.js";
import { createDetector, type DetectorGains } from "../../methods/registry.js";
import type { DesignSummary } from "../../methods/summary.js";
import { operatingPoint, type Plant, withFaults } from "../../systems/plant.js";
import { simulate } from "../../systems/simulate.js";

/** The most places in the log at which a step is tried, and the most within one window, where they are much alike. */
const ONSETS = 400;
const ONSETS_PER_WINDOW = 3;
/** However short the log is, this share may miss, so that one spike does not set the size. */
const FEWEST_MISSES = 0.02;
/** A size that is missed too often grows by this share, and then by twice as much each few tries. */
const GROWTH = 0.03;
const TRIES_PER_DOUBLING = 4;
/** By then it has grown more than a billionfold. */
const MOST_TRIES = 40;
/** A rest that leaves more than this share of a fault unbalanced is no rest. */
const UNBALANCED = 1e-6;

/** The first size from `least` up at which `isMissed` turns false. */
function grown(least: number, isMissed: (size: number) => boolean): number {
  let size = least;
  for (let k = 0; k < MOST_TRIES && isMissed(size); k++) size *= 1 + GROWTH * 2 ** (k / TRIES_PER_DOUBLING);
  return size;
}

/** A constant [u; y] at which the plant rests under its one fault, of size 1, if there is any. */
function restUnder({ A, B, C, D, E, G }: Plant): number[] | undefined {
  const balance = sideBySide([identity(A.rows).sub(A), Matrix.mul(B, -1)]);
  const rest = multiply(leastSquaresGain(balance), E);
  if (multiply(balance, rest).sub(E).norm() > UNBALANCED * E.norm()) return undefined;
  return [
    ...rest.getColumn(0).slice(A.rows),
    ...multiply(sideBySide([C, D]), rest)
      .add(G)
      .getColumn(0),
  ];
}

class FaultTrials {
  private readonly sample: Float64Array;
  private readonly point: number[];
  /** The detector's state just before some rows of the healthy log. */
  private readonly onsets: { run: Run; row: number; sign: number; state: Float64Array[] }[] = [];

  constructor(
    private readonly detector: Detector,
    private readonly threshold: number,
    private readonly plant: Plant,
    private readonly runs: readonly Run[],
    private readonly timing: { window: number; settling?: number },
  ) {
    this.point = operatingPoint(plant);
    this.sample = new Float64Array(this.point.length);
    const spacing = Math.ceil(Math.max(rowsIn(runs) / ONSETS, timing.window / ONSETS_PER_WINDOW));
    this.replay([], 0, (run, row) => {
      if (row % spacing === 0)
        this.onsets.push({
          run,
          row: row + 1,
          sign: (-1) ** this.onsets.length,
          state: detector.state.map((part) => part.slice()),
        });
    });
  }

  stepSize({ fault, size, samples }: Smallest): number {
    let missed = this.onsets.filter(({ run, row }) => row + samples <= run[0].length);
    const allowed = this.allowedMisses(samples) * missed.length;
    if (missed.length === 0) return size;
    const atZero = { ...this.plant, u0: undefined, y0: undefined };
    const { columns } = simulate(atZero, { samples, noise: "none", faults: [{ fault, size: 1 }] });
    const course = Array.from({ length: samples }, (_, k) => columns.map((column) => column[k]));
    return grown(size, (tried) => {
      missed = missed.filter(({ run, row, sign, state }) => {
        for (const [i, part] of state.entries()) this.detector.state[i].set(part);
        for (const [k, added] of course.entries()) this.push(run, row + k, added, sign * tried);
        return !(this.detector.statistic() > this.threshold);
      });
      return missed.length > allowed;
    });
  }

  lastingSize({ fault, samples, lastingSize }: Smallest): number | null {
    const rest = lastingSize && restUnder(withFaults(this.plant, [fault]));
    if (!rest) return lastingSize;
    return grown(lastingSize, (tried) => {
      let [decisions, alarms] = [0, 0];
      this.replay(rest, tried, (_run, _row, statistic) => {
        decisions++;
        if (statistic > this.threshold) alarms++;
      });
      return decisions - alarms > this.allowedMisses(samples) * decisions;
    });
  }

  /** The share of trials that may miss: one standard error less than promised, for the stretches that share no row. */
  private allowedMisses(samples: number): number {
    const independent = Math.min(ONSETS, rowsIn(this.runs) / samples);
    return Math.max(FEWEST_MISSES, 1 - ASSURANCE - Math.sqrt((ASSURANCE * (1 - ASSURANCE)) / independent));
  }

  private push(run: Run, row: number, added: readonly number[], size: number): void {
    const { sample, point } = this;
    for (let c = 0; c < sample.length; c++) sample[c] = run[c][row] - point[c] + size * (added[c] ?? 0);
    this.detector.push(sample);
  }

  /** Visits each decision after the start-up, or in the second half of a run that is too short for that. */
  private replay(
    added: readonly number[],
    size: number,
    visit: (run: Run, row: number, statistic: number) => void,
  ): void {
    for (const run of this.runs) {
      this.detector.interrupt();
      for (let row = 0; row < run[0].length; row++) {
        this.push(run, row, added, size);
        const statistic = this.detector.statistic();
        if (row >= Math.min(this.timing.settling ?? 0, run[0].length / 2) && !Number.isNaN(statistic))
          visit(run, row, statistic);
      }
    }
  }
}

/** The detector's summary, with each smallest fault raised until the runs bear it out. */
export async function borneOut(
  { gains, threshold, summary }: DesignedDetector<DetectorGains>,
  plant: Plant,
  runs: readonly Run[],
): Promise<DesignSummary> {
  const detector = await createDetector(gains, stageShape(plant));
  const trials = new FaultTrials(detector, threshold, plant, runs, summary.figures as { window: number });
  return restated(summary, (promise) => ({
    ...promise,
    size: trials.stepSize(promise),
    lastingSize: trials.lastingSize(promise),
  }));
}
