/**
 * Something that runs per sample around solved gains. A sample is the monitor's inputs followed by its outputs,
 * all finite unless it `bridgesGaps`; it may then fill in the others. No method allocates.
 */
export interface Stage {
  /** Takes the next sample. The array is reused by the caller. */
  push(sample: Float64Array): void;
  /** A sample was bad or time jumped: nothing that follows may be joined to what came before. */
  interrupt(): void;
  /** Everything that changes while running. Copying these into a fresh stage makes it continue exactly. */
  readonly state: readonly Float64Array[];
}

/** The sizes that a stage is built for; in C they are CHANNELS, OUTPUTS and FAULTS. */
export interface StageShape {
  /** The inputs, then the outputs. */
  channels: readonly string[];
  outputs: number;
  faults: number;
}

/** One explanation of an alarm. */
export interface Suspect {
  /** A channel, fault, mode or element. */
  name: string;
  /** Twice the log of how much likelier the data are with this fault than with none. */
  score: number;
  /** The fault's size in its own units, if it alone explains the data. */
  size?: number;
  /** Others that explain the data about as well, so that they cannot be told from this one. */
  alike: string[];
}

/** A residual as r ≈ Σ sizeᵢ·sᵢ + white noise, where each sᵢ is a unit step of one fault from one onset. */
export interface StepFit {
  /** Per step: its fault's place in the isolator's names, sᵀs and sᵀr. */
  owners: ArrayLike<number>;
  energies: ArrayLike<number>;
  matches: ArrayLike<number>;
  /** The products of one step with every step. */
  products(step: number): ArrayLike<number>;
  /** rᵀr, and its degrees of freedom. */
  energy: number;
  freedom: number;
  /** That of the noise. */
  variance: number;
  /** Whether a step began before the window. A fault's last such step stands for one that has settled. */
  hasLasted(step: number): boolean;
  /** The share of a step's energy that may show elsewhere, because the step is not exact. */
  tolerance(step: number): number;
}

/** After `statistic`: what a detector shows of each fault, for telling them apart and for naming several at once. */
export interface Isolator {
  readonly names: readonly string[];
  /** Samples for which an onset stays in view. */
  readonly window: number;
  /** The share by which its scores may be off at present, if they may. */
  readonly doubt?: number;
  /** Each fault's score, as `Suspect` has it. The array is reused. */
  score(): Float64Array;
  /** `threshold` is the monitor's. It holds until the next sample. May allocate. */
  stepFit(threshold: number): StepFit;
}

/** Gives fault sizes with standard deviations. */
export interface EstimateSource {
  /** Writes one value per fault into each array. Returns false, and writes nothing, while they are not known. */
  read(estimate: Float64Array, sd: Float64Array): boolean;
}

export interface Estimator extends Stage, EstimateSource {}

/** After `statistic`, with an entry for each output. */
export interface LastingEvidence {
  /** Whether the inputs are so far from where they were when healthy that the test sees little. */
  readonly isExtrapolating: boolean;
  /** What the other channels imply. */
  readonly expected: Float64Array;
  /** How far from that a healthy reading can be. */
  bandOf(output: number): number;
}

export interface Detector extends Stage {
  /** The test statistic, or NaN while it is not known. Called once per decision; for a block test it ends the block. */
  statistic(): number;
  /** The explanations of the latest statistic, likeliest first. May allocate. */
  suspects(): Suspect[];
  /** The name of the likeliest explanation alone, where that is quicker to find. */
  suspect?(): string | undefined;
  /** With it, rows name sets of faults and those that are alike, and `suspect` is not called. */
  readonly isolator?: Isolator;
  /** As an isolator's, from a detector whose rows name one fault only. The owners are channels. */
  stepFit?(threshold: number): StepFit;
  /** If present, the stage carries on through samples in which some channels are NaN, where others are interrupted. */
  readonly bridgesGaps?: boolean;
  /** After statistic: the channels that it found dead or frozen, and did without. */
  failedSensors?(): readonly number[];
  /** After `push`: whether it found that the sample does not follow on from those before a dropout, and started afresh. */
  readonly restarted?: boolean;
  /** Before `push`: the step to which each channel is rounded, or 0 where that is as it was when healthy. */
  setRounding?(steps: Float64Array): void;
  /** After `statistic`: its several tests, each over its theoretical threshold, for calibration. */
  readonly tests?: { readonly steady: Float64Array; readonly peak: Float64Array };
  /** What a test for lasting faults shows, if there is one. */
  readonly lasting?: LastingEvidence;
  /** After `statistic`: 1 if the block's conditions were outside the healthy range, 0 if not, NaN if it cannot say. */
  outOfRange?(): number;
  /** Whether a block stands for a whole record, or a part of one, so that the record's end also ends a block. */
  readonly endsWithRecord?: boolean;
  /** Text that comes with each decision, a column for each name. `read` is told whether it is in alarm. May allocate. */
  readonly notes?: { names: readonly string[]; read(alarm: boolean): string[] };
  /** A large array of `state` that seldom matters: while its first entry is 0, the others are never read. */
  readonly dormant?: Float64Array;
  /** Estimates that come with each decision, such as changes of frequency. */
  readonly estimates?: EstimateSource & { names: readonly string[] };
}
