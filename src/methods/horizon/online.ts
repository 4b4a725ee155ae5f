import type { Solver } from "../../convex/index.js";
import { ComputationError, InputError } from "../../core/errors.js";
import { tryCholesky } from "../../linalg/cholesky.js";
import { checkedMatrix, flatten, identity, unflatten } from "../../linalg/matrix.js";
import { congruence, multiply } from "../../linalg/products.js";
import type { InnovationFilter } from "../innovation-window.js";
import { biasRoom, delayOf, type FaultBias, faultBias, type HorizonModel } from "./error-model.js";
import type { OnlineGains } from "./gains.js";
import { MixedNormPrograms } from "./programs.js";
import { inRunningOrder } from "./residual-window.js";
import { OnlineNewton } from "./solve/online-newton.js";

/** Each sample's solve by SCS starts cold, so that it needs no state. */
const PER_SAMPLE = { solver: "scs", tolerance: 1e-6, maxIterations: 20_000 } as const;
/** An entry of S past this leaves none of the digits of its identity part, which makes (53) meaningless. */
const LARGEST_SPREAD = 1e13;

function damaged(what: string): InputError {
  return new InputError(`The online estimator's ${what}. The monitor is damaged: design it again.`);
}

function storedBias(layout: HorizonModel): FaultBias {
  try {
    return faultBias(layout);
  } catch (error) {
    throw error instanceof ComputationError ? damaged("filter gives no positive definite bias bound") : error;
  }
}

/** Step 2 of Algorithm 3 in Wan et al.: the gain that solves (53), by Newton's method or else by SCS. */
export class OnlineGain {
  /** The warm start. */
  readonly state: Float64Array;
  /** The last solution, in running order. */
  readonly gain: Float64Array;
  private readonly bias: FaultBias;
  private readonly newton: OnlineNewton;
  private readonly start: Float64Array;
  private stated?: ReturnType<MixedNormPrograms["online"]> & Pick<MixedNormPrograms, "T">;

  constructor(
    private readonly gains: OnlineGains,
    model: { filter: InnovationFilter; inputs: number; horizon: number },
    private readonly solver: Solver,
  ) {
    const { faults, hankelChannels, gammaF2, multiplier } = gains;
    const channels = [...hankelChannels, ...faults.map(({ channel }) => channel)];
    if (channels.some((channel) => channel >= model.inputs + model.filter.whitening.length)) {
      throw damaged("channels are not all among the monitor's");
    }
    if (delayOf(faults) >= model.horizon) throw damaged("delay is as long as its horizon");
    this.bias = storedBias({ ...model, ...gains });
    const room = biasRoom(this.bias, gammaF2);
    if (!tryCholesky(room)) throw damaged("gammaF2 is below the feasible range");
    this.start = flatten(checkedMatrix(multiplier, "multiplier", faults.length, faults.length));
    this.newton = new OnlineNewton(this.bias, room, model.horizon);
    this.state = this.newton.multiplier;
    this.state.set(this.start);
    this.gain = new Float64Array(this.bias.G0.size);
  }

  /** Solves (53) with Q = S ⊗ I. Returns false if nothing can, as when a sample is absurdly large. */
  solve(S: Float64Array, horizon: number): boolean {
    for (let i = 0; i < horizon; i++) if (!(S[i * horizon + i] < LARGEST_SPREAD)) return false;
    if (this.gains.solver === "auto" && this.newton.solve(S, this.gain)) return true;
    this.state.set(this.start);
    return this.solveByScs(S, horizon);
  }

  private solveByScs(S: Float64Array, horizon: number): boolean {
    if (!this.stated) {
      const programs = new MixedNormPrograms(this.bias);
      this.stated = { ...programs.online(this.gains.gammaF2), T: programs.T };
    }
    const { problem, G, Q, T, constraints } = this.stated;
    const cost = congruence(T, unflatten(horizon, horizon, S).kroneckerProduct(identity(T.rows / horizon)));
    const result = this.solver.solve(problem, { ...PER_SAMPLE, parameters: [[Q, cost]] });
    if (result.status !== "optimal") return false;
    inRunningOrder(multiply(result.value(G), T), horizon, this.gain);
    flatten(result.dual(constraints[0]), this.state);
    return true;
  }
}
