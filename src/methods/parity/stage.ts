import { InputError } from "../../core/errors.js";
import type { Detector, Suspect } from "../../core/stage.js";
import { checkedMatrix, flatten, Matrix, stacked } from "../../linalg/matrix.js";
import { createWorkspace, type Workspace } from "../../linalg/workspace.js";
import { rankSuspects } from "../suspects.js";
import type { TestGains, WindowGains } from "./gains.js";
import { SignatureFit } from "./isolation.js";
import { SpanOfSizes } from "./span.js";

/** A residual's rows with its signatures' filters below them. */
interface Test {
  matrix: Matrix;
  rows: number;
  fits: SignatureFit[];
}

function checkedTest({ residual, signatures }: TestGains, columns: number): Test {
  const blocks = [residual, ...signatures.map(({ filter }) => filter)];
  return {
    matrix: stacked(blocks.map((block) => checkedMatrix(block, "A residual or signature", undefined, columns))),
    rows: residual.length,
    fits: signatures.map(
      ({ fault, filter, steps }) =>
        new SignatureFit(fault, checkedMatrix(steps, `The steps of "${fault}"`, undefined, filter.length)),
    ),
  };
}

/** Places in `counters`: samples since the last gap, and whether the filter has to restart. */
const [AGE, RESTARTS] = [0, 1];

/** Runs `WindowGains`. Its vector is [x̂; the window], so x̂ and the oldest sample lie side by side. */
export class WindowDetector implements Detector {
  readonly state: readonly Float64Array[];
  private readonly memory: Workspace<"vector" | "product" | "main" | "interim" | "predictor" | "restart">;
  private readonly main: Test;
  private readonly interim: Test;
  private readonly states: number;
  private readonly counters = new Float64Array(2);
  private readonly sizes: SpanOfSizes;

  constructor(
    private readonly gains: WindowGains,
    private readonly channels: number,
  ) {
    const { prior, window } = gains;
    if (gains.residual.length === 0) throw new InputError("The residual has no rows.");
    const [n, width] = [prior?.predictor.length ?? 0, window * channels];
    this.states = n;
    this.main = checkedTest(gains, n + width);
    this.interim = prior ? checkedTest(prior.interim, width) : { matrix: new Matrix(0, 0), rows: 0, fits: [] };
    const predictor = checkedMatrix(prior?.predictor ?? [], "The predictor", n, n + channels);
    const restart = checkedMatrix(prior?.restart ?? [], "The restart gain", n, width);
    this.memory = createWorkspace({
      vector: n + width,
      product: Math.max(n, this.main.matrix.rows, this.interim.matrix.rows),
      main: this.main.matrix.size,
      interim: this.interim.matrix.size,
      predictor: predictor.size,
      restart: restart.size,
    });
    flatten(this.main.matrix, this.memory.main);
    flatten(this.interim.matrix, this.memory.interim);
    flatten(predictor, this.memory.predictor);
    flatten(restart, this.memory.restart);
    this.counters[RESTARTS] = prior && !prior.startsAtZero ? 1 : 0;
    this.sizes = new SpanOfSizes(gains);
    this.state = [this.memory.vector, this.counters, this.sizes.state];
  }

  push(sample: Float64Array): void {
    const { counters, states: n, channels, sizes } = this;
    const { vector, product, predictor, restart } = this.memory;
    const { window, evaluation } = this.gains;
    if (counters[AGE] >= window) this.updateState(predictor, 0, n + channels);
    vector.copyWithin(n, n + channels);
    vector.set(sample, vector.length - channels);
    if (++counters[AGE] < window) return;
    if (counters[AGE] === window && counters[RESTARTS]) this.updateState(restart, n, vector.length - n);

    const test = this.currentTest();
    this.project(test, 0, test.rows);
    let size = test.rows > 0 ? 0 : NaN;
    for (let i = 0; i < test.rows; i++) {
      size = evaluation === "maximum" ? Math.max(size, Math.abs(product[i])) : size + product[i] ** 2;
    }
    sizes.push(size);
  }

  interrupt(): void {
    this.counters[AGE] = 0;
    this.counters[RESTARTS] = this.gains.prior ? 1 : 0;
    this.sizes.clear();
  }

  statistic(): number {
    return this.sizes.statistic();
  }

  suspects(): Suspect[] {
    return rankSuspects(this.fitSignatures().map(({ name, score, size }) => ({ name, score, size })));
  }

  suspect(): string | undefined {
    const { fits } = this.currentTest();
    if (fits.length > 1) this.fitSignatures();
    let best = 0;
    for (let i = 1; i < fits.length; i++) if (fits[i].score > fits[best].score) best = i;
    return fits[best]?.name;
  }

  private currentTest(): Test {
    const { counters, gains } = this;
    return counters[RESTARTS] && counters[AGE] < gains.window + (gains.prior?.settling ?? 0) ? this.interim : this.main;
  }

  /** product = `rows` rows of a row-major matrix, from `first`, times `columns` entries of the vector, from `start`. */
  private multiply(matrix: Float64Array, first: number, rows: number, start: number, columns: number): void {
    const { kernels, vector, product } = this.memory;
    product.fill(0, 0, rows);
    const A = matrix.byteOffset + 8 * first * columns;
    kernels.multiplyVector(rows, columns, 1, A, columns, vector.byteOffset + 8 * start, product.byteOffset);
  }

  private project(test: Test, first: number, rows: number): void {
    const { main, interim, vector } = this.memory;
    const { columns } = test.matrix;
    this.multiply(test === this.main ? main : interim, first, rows, vector.length - columns, columns);
  }

  private updateState(matrix: Float64Array, start: number, columns: number): void {
    this.multiply(matrix, 0, this.states, start, columns);
    for (let i = 0; i < this.states; i++) this.memory.vector[i] = this.memory.product[i];
  }

  private fitSignatures(): SignatureFit[] {
    const test = this.currentTest();
    this.project(test, test.rows, test.matrix.rows - test.rows);
    for (let i = 0, from = 0; i < test.fits.length; from += test.fits[i++].components) {
      test.fits[i].fit(this.memory.product, from);
    }
    return test.fits;
  }
}
