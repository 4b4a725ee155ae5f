/** Each method for a known plant, as a residual and a test on it. */
import { InputError } from "../../core/errors.js";
import { brief, counted, percent } from "../../core/text.js";
import { identity, Matrix } from "../../linalg/matrix.js";
import type { Plant } from "../../systems/plant.js";
import { type DesignSummary, joinSummaries } from "../summary.js";
import { designBmpm } from "./bmpm/design.js";
import type { WatchedFaults } from "./choose-window.js";
import { requireSomeSeen } from "./describe.js";
import { glrTest } from "./glr-test.js";
import { type KalmanResidual, kalmanResidual } from "./kalman-residual.js";
import type { PlantSettings, WindowMethod } from "./options.js";
import { type ParityResidual, parityResidual } from "./parity-residual.js";
import type { ResidualTest } from "./residual.js";
import { parityTest } from "./rms-test.js";

/** A Kalman filter that takes more samples than this to settle is worth a warning. */
const SLOW_START = 1000;

export interface MethodDesign {
  method: WindowMethod;
  residual: ParityResidual | KalmanResidual;
  test: ResidualTest;
  summary: DesignSummary;
}

function checkedParity(plant: Plant, { watched, disturbances, window }: WatchedFaults): ParityResidual {
  const residual = parityResidual(plant, watched, disturbances, window);
  if (residual.relations === 0) {
    const unknown = disturbances.length > 0 ? "state and the disturbances" : "state";
    const hopeless = disturbances.length >= plant.outputs.length;
    throw new InputError(
      `In a window of ${counted(window, "sample")}, the unknown ${unknown} ` +
        "could explain any outputs, so nothing is left to test. " +
        (hopeless
          ? "Decoupling needs more sensors than disturbances: model some as noise, in Q."
          : "Use a longer window."),
    );
  }
  requireSomeSeen(residual.faults, window);
  return residual;
}

function thresholdSummary(test: ResidualTest, law: string, { falseAlarmRate }: PlantSettings): DesignSummary {
  const text = `${brief(test.threshold)} ${law}: ${percent(falseAlarmRate)} false alarms if the noise is Gaussian`;
  return joinSummaries({ facts: [{ label: "Threshold", text }], figures: { degreesOfFreedom: test.directions.rows } });
}

function glrDesign(method: WindowMethod, residual: MethodDesign["residual"], settings: PlantSettings): MethodDesign {
  const test = glrTest(residual.faults, settings.falseAlarmRate, settings.basis);
  const degrees = test.directions.rows;
  if (degrees === 0) {
    throw new InputError(
      `The unknown state could explain any profile of ${counted(settings.basis ?? 0, "term")}. Use a larger basis.`,
    );
  }
  const law = `for χ² with ${counted(degrees, "degree")} of freedom`;
  return { method, residual, test, summary: thresholdSummary(test, law, settings) };
}

function smoothedDesign(
  plant: Plant,
  { watched, window }: WatchedFaults,
  settings: PlantSettings,
): MethodDesign | undefined {
  const residual = kalmanResidual(plant, watched, window, settings.textbook);
  if (!residual) return undefined;
  requireSomeSeen(residual.faults, window);
  const design = glrDesign("smoothed-glr", residual, settings);
  const { samples, settling } = residual.filter.prior;
  const when = settings.textbook ? "after a gap" : "at the start and after a gap";
  const text =
    `${when}, the Kalman filter takes ${counted(samples + settling, "sample")} to find the state; ` +
    "a fault that begins sooner must be larger than below";
  const slow =
    `The Kalman filter needs ${samples + settling} samples to settle ${when}, and until then it takes part of a ` +
    "fault for the state. For short or broken records, design the glr detector to see what is left.";
  const startUp = {
    facts: [{ label: "Start-up", text }],
    warnings: settling > SLOW_START ? [slow] : [],
    figures: { settling },
  };
  return { ...design, summary: joinSummaries(design.summary, startUp) };
}

function conventionalDesign(plant: Plant, scope: WatchedFaults, settings: PlantSettings): MethodDesign {
  // The paper's design (9) knows no covariances: it weighs every noise alike, in whatever units it has.
  const weighted = settings.textbook ? { ...plant, Q: identity(plant.Q.rows), R: identity(plant.R.rows) } : plant;
  const residual = checkedParity(weighted, scope);
  const test = parityTest(residual, plant, settings.falseAlarmRate, settings.rmsWindow);
  const law = `on the RMS of ${counted(residual.relations, "relation")} over ${counted(test.span, "sample")}`;
  const summary = joinSummaries(thresholdSummary(test, law, settings), { figures: { rmsWindow: test.span } });
  return { method: "parity", residual, test, summary };
}

/** Where the smoothed GLR test has no filter, the plain one stands in, unless the smoothed one was asked for by name. */
export async function designMethod(
  plant: Plant,
  method: WindowMethod,
  scope: WatchedFaults,
  settings: PlantSettings,
): Promise<MethodDesign> {
  if (method === "parity") return conventionalDesign(plant, scope, settings);
  if (method === "bmpm-scalar" || method === "bmpm-vector") {
    const residual = checkedParity(plant, scope);
    const sd = (S: Matrix): Matrix => Matrix.diag(S.diag().map((variance) => Math.sqrt(Math.max(0, variance))));
    const noise = (): Matrix => residual.noise(sd(plant.Q), sd(plant.R));
    return { method, residual, ...(await designBmpm(residual.faults, noise, method, settings)) };
  }
  const disturbed = scope.disturbances.length > 0;
  const smoothed = method === "glr" || disturbed ? undefined : smoothedDesign(plant, scope, settings);
  if (smoothed) return smoothed;
  if (settings.detector !== "smoothed-glr") return glrDesign("glr", checkedParity(plant, scope), settings);
  throw new InputError(
    disturbed
      ? "smoothed-glr cannot decouple disturbances, since they would mislead its Kalman filter. Use glr."
      : "smoothed-glr needs a Kalman filter that forgets its start, but a mode of A that does not decay is hidden " +
          "from the outputs, or has no process noise in Q. Use glr, which needs no filter.",
  );
}
