import type { LastingGains } from "./lasting/gains.js";

/** What a method tells the rest of the project about itself: one row of the table in registry.ts. */

import type { z } from "zod";
import type { Detector, Estimator, StageShape } from "../core/stage.js";
import type { Run } from "../identify/moments.js";
import type { VarxModel } from "../identify/varx-model.js";
import type { SignalRecord } from "../records/record.js";
import type { Plant } from "../systems/plant.js";
import type { CDetector, CFragment, CShape } from "./c/fragment.js";
import type { ChannelFault } from "./channels.js";
import type { Curve, DesignedDetector, DesignedEstimator } from "./designed.js";
import { commonOptions } from "./options.js";
import type { PlantSettings } from "./parity/options.js";
import { plantOptions } from "./parity/options.js";
import type { VibrationSettings } from "./subspace/options.js";
import { vibrationOptions } from "./subspace/options.js";

/** Every option that some method takes. */
export const methodOptions = { ...commonOptions, ...plantOptions, ...vibrationOptions };

export type OptionName = keyof typeof methodOptions;

export type MethodSettings = PlantSettings & VibrationSettings;

/** One kind of stored gains, and what runs them. Several methods may share one. */
export interface StageKind<Gains, Running, Code> {
  /** An object whose `kind` is a literal. */
  schema: z.ZodType<Gains> & { shape: { kind: z.ZodLiteral<string> } };
  /** Checks every size, since the gains may come from a damaged file. */
  create(gains: Gains, shape: StageShape): Running | Promise<Running>;
  /** The same in C, or an `InputError` that names the nearest method that can be exported. */
  toC(gains: Gains, shape: CShape): Code;
}

export type DetectorKind<Gains> = StageKind<Gains, Detector, CDetector>;
export type EstimatorKind<Gains> = StageKind<Gains, Estimator, CFragment>;

/** Rows import their designs on demand, so that running a monitor loads none of them. */
interface Method {
  /** What `--detector` or `--estimator` calls it. */
  name: string;
  /** A few words for `--help`. */
  help: string;
  /** The options that it reads, beyond those of the route. Any other that is given draws a warning. */
  options: readonly OptionName[];
}

/** What a detector is told of the data behind a VARX model. */
export interface VarxContext {
  /** The inputs, then the outputs. */
  names: readonly string[];
  /** The window that was asked for, or one that suits the record's length. */
  window: number;
  /** The user's units per unit of the model, if they differ. */
  scales?: readonly number[];
}

/** What calibration found for a detector that has several `tests`. */
export interface Calibration {
  /** What to divide each test by, so that all have the one threshold. */
  steady: readonly number[];
  peak: readonly number[];
  threshold: number;
  lasting?: LastingGains;
}

/** A detector has one or more of the `from…` designs. Each gives its theoretical threshold. */
export interface DetectorMethod<Gains, Textbook = Gains> extends Method {
  kind: DetectorKind<Gains>;
  /** From an identified model. The route then calibrates its threshold on held-out data. */
  fromVarx?(
    model: VarxModel,
    context: VarxContext,
    settings: MethodSettings,
  ): Promise<DesignedDetector<Gains | Textbook>>;
  /** From the records themselves, cut to the monitor's channels, of which the first are `inputs`. */
  fromRecords?(
    records: readonly SignalRecord[],
    settings: MethodSettings,
    inputs: number,
  ): Promise<DesignedDetector<Gains>>;
  fromPlant?(plant: Plant, settings: MethodSettings): Promise<DesignedDetector<Gains | Textbook>>;
  curvesFromPlant?(plant: Plant, settings: MethodSettings): Promise<Curve[]>;
  /** Whether it allows for levels that the healthy data did not show, so that the model need not allow for drift. */
  allowsForModelError?: boolean;
  /** What to say if calibration raises a threshold that was a guarantee. */
  ifRaised?: string;
  /** For a detector with several `tests`, which also takes the test for lasting faults: the gains that ship. */
  calibrated?(gains: Gains, found: Calibration): Gains;
}

export interface EstimatorMethod<Gains> extends Method {
  kind: EstimatorKind<Gains>;
  /** Those of `options` that still count with a plant, and any more. */
  plantOptions: readonly OptionName[];
  /** Held-out blocks on which error bars are calibrated, and the most samples in them. */
  effort: { folds: number; samples: number };
  fromVarx(
    model: VarxModel,
    faults: readonly ChannelFault[],
    settings: MethodSettings,
  ): Promise<DesignedEstimator<Gains>>;
  fromPlant(plant: Plant, faults: readonly string[], settings: MethodSettings): Promise<DesignedEstimator<Gains>>;
  /** The gains with the lasting test's relations drawn on. `errors` are the RMS of held-out errors over their bars. */
  informed?(gains: Gains, lasting: LastingGains, faults: readonly ChannelFault[], errors: readonly number[]): Gains;
  /** Trade-offs of its own. Without them, `tune` measures it against its horizon and prior size. */
  curves?(
    model: VarxModel,
    faults: readonly ChannelFault[],
    healthy: readonly Run[],
    settings: MethodSettings,
  ): Promise<Curve[]>;
}
