import { InputError } from "../../../core/errors.js";
import type { Detector, Isolator, StepFit, Suspect } from "../../../core/stage.js";
import { flatten, Matrix, stacked } from "../../../linalg/matrix.js";
import { dot, multiply } from "../../../linalg/products.js";
import { rankSuspects } from "../../suspects.js";
import { SignatureFit } from "../isolation.js";
import { SpanOfSizes } from "../span.js";
import { FilteredWindow } from "./filter.js";
import { type KalmanGains, stepsOf } from "./gains.js";

/** The share of a residual that steps may miss, since only some onsets are tried. */
const TOLERANCE = 0.001;
/** The window's samples were filtered when the start still added more variance than it does now: about thrice. */
const OLDER_SPREAD = 3;
/** A step that began within the window suffers far less from that than one that has fed the filter from its start. */
const NEW_STEP_POWER = 3;

/** Runs `KalmanGains`. */
export class KalmanDetector implements Detector, Isolator {
  readonly state: readonly Float64Array[];
  readonly isolator: Isolator = this;
  readonly names: readonly string[];
  readonly window: number;
  private readonly filter: FilteredWindow<"bases" | "components" | "steps" | "matches">;
  private readonly sizes: SpanOfSizes;
  private readonly fits: SignatureFit[];
  private readonly scores: Float64Array;
  /** Per step: its fault, its squared length, and whether it fills the window. */
  private readonly owners: number[];
  private readonly energies: number[];
  private readonly lasted: boolean[];

  constructor(
    private readonly gains: KalmanGains,
    channels: number,
  ) {
    if (!gains.without && gains.directions.length === 0) throw new InputError("The residual has no rows.");
    const faults = gains.faults.map((fault) => stepsOf(gains, fault));
    const none = new Matrix(0, gains.window * gains.whitening.length);
    const bases = stacked([none, ...faults.map(({ basis }) => basis)]);
    const steps = stacked([none, ...faults.map((fault) => fault.steps.transpose())]);
    const extra = { bases: bases.size, components: bases.rows, steps: steps.size, matches: steps.rows };
    this.filter = new FilteredWindow(gains, channels, extra);
    flatten(bases, this.filter.memory.bases);
    flatten(steps, this.filter.memory.steps);
    this.names = gains.faults.map(({ name }) => name);
    this.window = gains.window;
    this.fits = faults.map(
      ({ basis, steps }, j) => new SignatureFit(this.names[j], multiply(basis, steps).transpose()),
    );
    this.scores = new Float64Array(faults.length);
    this.owners = faults.flatMap((fault, j) => new Array<number>(fault.steps.columns).fill(j));
    this.energies = steps.to2DArray().map((step) => dot(step, step));
    this.lasted = gains.faults.flatMap(({ ages, older }) => [
      ...ages.map((age) => age === gains.window),
      ...older.map(() => true),
    ]);
    this.sizes = new SpanOfSizes(gains);
    this.state = [...this.filter.state, this.sizes.state];
  }

  /** The steps are the stationary filter's. One that settles has taken about this share of an old one for the state. */
  get doubt(): number {
    const unsettled = OLDER_SPREAD * this.filter.unsettled;
    return unsettled / (1 + unsettled);
  }

  push(sample: Float64Array): void {
    if (this.filter.push(sample)) this.sizes.push(this.filter.size());
  }

  interrupt(): void {
    this.filter.interrupt();
    this.sizes.clear();
  }

  statistic(): number {
    return this.sizes.statistic();
  }

  suspects(): Suspect[] {
    this.score();
    return rankSuspects(this.fits.map(({ name, score, size }) => ({ name, score, size })));
  }

  score(): Float64Array {
    const { fits, scores } = this;
    const { bases, components } = this.filter.memory;
    this.correlate(bases, this.filter.residual, components);
    for (let j = 0, from = 0; j < fits.length; from += fits[j++].components) {
      fits[j].fit(components, from);
      scores[j] = fits[j].score;
    }
    return scores;
  }

  stepFit(threshold: number): StepFit {
    const { gains, owners, energies } = this;
    const { residual, memory } = this.filter;
    const { doubt } = this;
    const size = residual.length;
    const raised = (threshold / gains.threshold) ** (gains.evaluation === "squares" ? 1 : 2);
    const productsWith = (x: Float64Array): Float64Array => this.correlate(memory.steps, x, memory.matches).slice();
    return {
      owners,
      energies,
      matches: productsWith(residual),
      products: (step) => productsWith(memory.steps.subarray(step * size, (step + 1) * size)),
      energy: dot(residual, residual),
      freedom: size - (gains.prior ? 0 : gains.unknown.length),
      variance: Math.max(1, raised),
      hasLasted: (step) => this.lasted[step],
      tolerance: (step) => TOLERANCE + (this.lasted[step] ? doubt : doubt ** NEW_STEP_POWER),
    };
  }

  private correlate(rows: Float64Array, x: Float64Array, into: Float64Array): Float64Array {
    const { kernels } = this.filter.memory;
    kernels.multiplyVector(into.length, x.length, 1, rows.byteOffset, x.length, x.byteOffset, into.fill(0).byteOffset);
    return into;
  }
}
