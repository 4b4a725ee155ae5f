/** Which poles of the stabilisation diagram are modes of the structure. */
import { type Control, checkpoint } from "../core/progress.js";
import type { Covariances } from "./covariance-stream.js";
import { type Pole, polesOf } from "./mode.js";
import { correlationOf, covarianceOf, type Fit, linearised, refined, samePole, scatterOf } from "./mode-fit.js";
import { type Column, columnOf, columnsOf, type DiagramPole, stabilisationDiagram } from "./stabilisation.js";
import {
  noiseCorrelation,
  realisations,
  significantOrder,
  subspaceOf,
  type WeightedHankel,
  type Weighting,
  weightedHankel,
} from "./subspace.js";

export interface SelectionRules {
  weighting: Weighting;
  /** With an order, every damped pole of that model is a mode. */
  order?: number;
  /** The lowest and highest frequency, in cycles per sample. */
  band: readonly [number, number];
  maxDamping: number;
}

export interface Selection {
  hankel: WeightedHankel;
  /** The order of the model that the modes come from. */
  order: number;
  /**
   * By rising frequency, each with the poles of the diagram that stand for it, and whether it stands out from
   * noise.
   */
  modes: { pole: Pole; members: DiagramPole[]; significant: boolean }[];
  /** Steady sinusoids, such as mains hum or a shaft's rotation. They say nothing of the structure. */
  tones: Pole[];
  diagram: DiagramPole[];
}

/** The diagram goes this far at most, unless a higher order is asked for or found. */
const HIGHEST_ORDER = 80;
/** A pole with more of its column than this outside the significant subspace is noise. */
export const MOST_MISFIT = 0.3;
/** A frequency with a larger relative standard deviation than this has not been found. */
const LOOSEST_FREQUENCY = 0.03;
/** A pole that decays by less than this many time constants in the whole record is a tone. */
const LEAST_DECAY = 0.5;

function diagramOrders({ covariances, weighting }: WeightedHankel, needed: number): number[] {
  const { channels, lags } = covariances;
  const step = weighting === "iv" ? channels * Math.ceil(2 / channels) : 2;
  const wanted = Math.max(needed + 8 * step, Math.min(HIGHEST_ORDER, 2 * needed + 20));
  const highest = Math.max(needed, Math.min(wanted, 0.8 * (lags - 1) * channels));
  return Array.from({ length: Math.max(1, Math.floor(highest / step)) }, (_, i) => (i + 1) * step);
}

/**
 * The columns whose pole also lies in the subspace that stands out from noise, and is well determined there.
 * A column alone proves little: poles that fit one record's noise are often stable too.
 */
function confirmColumns({ columns, canonical, significant: order, noise }: SelectionInputs): (Column & { fit: Fit })[] {
  const subspace = subspaceOf(canonical, order);
  const kept: (Column & { fit: Fit })[] = [];
  for (const column of order < 2 ? [] : columns.toSorted((a, b) => b.members.length - a.members.length)) {
    const fit = refined(subspace, column.typical);
    if (!fit || fit.misfit > MOST_MISFIT || correlationOf(canonical, fit.o) < noise) continue;
    const spread = covarianceOf(scatterOf(canonical.covariances, subspace, fit).influence).get(0, 0) ** 0.5;
    const drift = Math.abs(fit.pole.omega / column.typical.omega - 1);
    if (spread > LOOSEST_FREQUENCY || drift > LOOSEST_FREQUENCY) continue;
    if (!kept.some((other) => samePole(other.fit.pole, fit.pole))) kept.push({ ...column, fit });
  }
  return kept;
}

/** The pole refined in the subspace, unless that leads away from it. */
function refinePoles(hankel: WeightedHankel, order: number, poles: readonly Pole[]): Pole[] {
  const subspace = subspaceOf(hankel, order);
  const fits = poles.map((pole) => refined(subspace, pole)?.pole);
  return poles.map((pole, i) => {
    const fit = fits[i];
    if (!fit || Math.abs(fit.omega / pole.omega - 1) > LOOSEST_FREQUENCY) return pole;
    return fits.some((other, j) => j !== i && other && samePole(other, fit)) ? pole : fit;
  });
}

/** The evidence that both ways of choosing modes draw on. */
interface SelectionInputs {
  hankel: WeightedHankel;
  /** The same covariances under the CVA weights, with the correlation that noise reaches and the order above it. */
  canonical: WeightedHankel;
  noise: number;
  significant: number;
  columns: Column[];
}

type Choice = Pick<Selection, "order" | "modes">;

function automaticChoice(evidence: SelectionInputs): Choice {
  const { hankel, significant } = evidence;
  const kept = confirmColumns(evidence);
  const poles = kept.map(({ fit }) => fit.pole);
  const modesOf = (found: Pole[]): Choice["modes"] =>
    found.map((pole, i) => ({ pole, members: kept[i].members, significant: true }));
  if (hankel.weighting === "cva" || kept.length === 0) return { order: significant, modes: modesOf(poles) };
  // An order well inside every column: at its foot a pole has only just stopped moving.
  const order = Math.max(significant, ...kept.map(({ members }) => members[Math.floor(members.length / 3)].order));
  return { order, modes: modesOf(refinePoles(hankel, order, poles)) };
}

function choiceAt(order: number, evidence: SelectionInputs, admits: (pole: Pole) => boolean): Choice {
  const poles = polesOf(realisations(evidence.hankel, [order])[0]).filter(admits);
  const kept = confirmColumns(evidence);
  const modes = refinePoles(evidence.hankel, order, poles).map((pole, i) => {
    const column = columnOf(poles[i], kept);
    return { pole, members: column?.members ?? [], significant: column !== undefined };
  });
  return { order, modes };
}

export async function selectModes(
  covariances: Covariances,
  rules: SelectionRules,
  control?: Control,
): Promise<Selection> {
  const { weighting, band, maxDamping } = rules;
  await checkpoint(control, "Finding modes");
  const canonical = weightedHankel(covariances, "cva");
  const hankel = weighting === "cva" ? canonical : weightedHankel(covariances, weighting);
  const noise = noiseCorrelation(canonical);
  const significant = significantOrder(canonical, noise);
  const decay = ({ omega, damping }: Pole): number => omega * damping * covariances.count;
  const admits = (pole: Pole): boolean => {
    const frequency = pole.omega / (2 * Math.PI);
    // A tone's damping may come out just below zero.
    return (
      frequency >= band[0] && frequency <= band[1] && pole.damping <= maxDamping && decay(pole) > -10 * LEAST_DECAY
    );
  };
  const orders = diagramOrders(hankel, Math.max(significant, rules.order ?? 0));
  await checkpoint(control, "Finding modes");
  const diagram = stabilisationDiagram(hankel, orders, admits);
  await checkpoint(control, "Finding modes");

  const evidence = { hankel, canonical, noise, significant, columns: columnsOf(diagram, orders) };
  const { order, modes } =
    rules.order === undefined ? automaticChoice(evidence) : choiceAt(rules.order, evidence, admits);
  const subspace = subspaceOf(hankel, order);
  const found = modes.filter(({ pole }) => admits(pole) && linearised(subspace, pole));
  found.sort((a, b) => a.pole.omega - b.pole.omega);
  return {
    hankel,
    order,
    diagram,
    modes: found.filter(({ pole }) => decay(pole) >= LEAST_DECAY),
    tones: found.flatMap(({ pole, significant }) => (significant && decay(pole) < LEAST_DECAY ? [pole] : [])),
  };
}
