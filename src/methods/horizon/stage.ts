import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import type { Estimator } from "../../core/stage.js";
import { counted } from "../../core/text.js";
import { checkedMatrix } from "../../linalg/matrix.js";
import { BiasedErrorBars } from "./error-bars.js";
import type { HorizonGains } from "./gains.js";
import type { OnlineGain } from "./online.js";
import { inRunningOrder, ResidualWindow } from "./residual-window.js";

/**
 * The estimate f̂ = G·r of Wan et al., eq. (40), with the error bar √diag(G·Q·Gᵀ) for the Q of (53).
 * G is the fixed gain, except at samples where Algorithm 3 has solved for its own. The fixed gain meets the same
 * bias bound, so it also stands in, with its own wider bars, at a sample where (53) cannot be solved.
 */
class HorizonEstimator implements Estimator {
  readonly state: readonly Float64Array[];
  private readonly window: ResidualWindow;
  private readonly fixed: Float64Array;
  private readonly bars?: BiasedErrorBars;

  private readonly estimate: Float64Array;
  private readonly sd: Float64Array;
  private readonly known = new Float64Array(1);
  private readonly online?: OnlineGain;

  constructor(
    private readonly gains: HorizonGains,
    inputs: number,
    outputs: number,
    faults: number,
    online?: () => OnlineGain,
  ) {
    const { filter, horizon, gain, constantResponse } = gains;
    const rowsOf = (rows: number[][], label: string): Float64Array =>
      inRunningOrder(checkedMatrix(rows, label, faults, horizon * outputs), horizon);
    this.fixed = rowsOf(gain, "gain");
    this.window = new ResidualWindow(filter, inputs, outputs, horizon, faults);
    this.bars = constantResponse && new BiasedErrorBars(rowsOf(constantResponse, "constantResponse"), faults);
    this.online = online?.();
    [this.estimate, this.sd] = [new Float64Array(faults), new Float64Array(faults)];
    this.state = [
      ...this.window.state,
      this.estimate,
      this.sd,
      this.known,
      ...(this.online ? [this.online.state] : []),
    ];
  }

  push(sample: Float64Array): void {
    const { window, estimate, sd } = this;
    window.push(sample);
    this.known[0] = 0;
    if (!window.full) return;
    const G = this.currentGain();
    window.apply(G);
    estimate.set(window.mean);
    if (this.bars) this.bars.write(G, estimate, window.covariance, sd);
    else for (let i = 0; i < sd.length; i++) sd[i] = Math.sqrt(window.covariance[i * sd.length + i]);
    let sum = 0;
    for (let i = 0; i < sd.length; i++) sum += estimate[i] + sd[i];
    if (Number.isFinite(sum)) this.known[0] = 1;
  }

  interrupt(): void {
    this.window.interrupt();
    this.known[0] = 0;
  }

  read(estimate: Float64Array, sd: Float64Array): boolean {
    if (this.known[0] === 0) return false;
    estimate.set(this.estimate);
    sd.set(this.sd);
    return true;
  }

  private currentGain(): Float64Array {
    const { online, window, gains } = this;
    if (!online || window.energy < (gains.online?.leastEnergy ?? 0)) return this.fixed;
    return online.solve(window.spread, gains.horizon) ? online.gain : this.fixed;
  }
}

/** Refuses a horizon whose stacked residual is too long to work with. */
export function requireModestHorizon(horizon: number, outputs: number): void {
  if (horizon * outputs <= LIMITS.stackedRows) return;
  throw new InputError(
    `--horizon ${horizon} on ${counted(outputs, "output")} stacks ${horizon * outputs} residuals, and the limit is ` +
      `${LIMITS.stackedRows}. Shorten the horizon or use fewer outputs.`,
  );
}

export async function createHorizonEstimator(
  gains: HorizonGains,
  inputs: number,
  outputs: number,
  faults: number,
): Promise<Estimator> {
  const { filter, horizon, online } = gains;
  requireModestHorizon(horizon, outputs);
  if (!online) return new HorizonEstimator(gains, inputs, outputs, faults);
  if (online.faults.length !== faults) {
    throw new InputError(
      `online.faults lists ${online.faults.length}, but the monitor has ${counted(faults, "fault")}.`,
    );
  }
  // Only Algorithm 3 needs the modelling layer while it runs.
  const [{ loadSolver }, { OnlineGain }] = await Promise.all([import("../../convex/index.js"), import("./online.js")]);
  const solver = await loadSolver();
  return new HorizonEstimator(
    gains,
    inputs,
    outputs,
    faults,
    () => new OnlineGain(online, { filter, inputs, horizon }, solver),
  );
}
