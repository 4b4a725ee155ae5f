/** Algorithm 2 of Wan et al.: the tuning problems (46)–(48) and the offline design (43). */

import type { Solver } from "../../convex/index.js";
import { ComputationError, InputError } from "../../core/errors.js";
import { type Control, checkpoint } from "../../core/progress.js";
import { brief } from "../../core/text.js";
import { identity, Matrix } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { biasRoom, type ErrorModel, gammaF2Of, signalBias } from "./error-model.js";
import { type GainProgram, MixedNormPrograms } from "./programs.js";
import { type ScsEvidence, solveAlone, solveForPolish } from "./solve/by-scs.js";
import type { Refined } from "./solve/offline-newton.js";
import { type Ellipsoid, type GainProblem, refine } from "./solve/offline-newton.js";

/** `refined` is SCS, polished by Newton's method from its multipliers; the others are each of those alone. */
export type Method = "refined" | "scs" | "newton";

/** How one problem was solved. `equation` is its number in the paper. */
export type SolveRecord = {
  equation: number;
  objective: number;
  /** Where the answer came from. `newton` means that SCS gave none. */
  solvedBy: "scs" | "newton";
  /** Absent if the problem was too large for SCS. */
  scs?: ScsEvidence;
  /** `moved` is the polish relative to SCS's answer: to its gain or, in (47), whose gain is not unique, its cost. */
  newton?: { steps: number; gap: number; moved?: number };
};

export interface Design {
  gain: Matrix;
  objective: number;
  /** The multiplier of (43b). */
  multiplier: Matrix;
}

/** The γ_z² that are worth choosing at one γ_f². Below `least` (43) is infeasible; above `most` nothing changes. */
export interface SignalRange {
  gammaF2: number;
  least: number;
  most: number;
  /** G₁ of (48), the design from `most` on. */
  loosest: Design;
}

/** SCS's cost is a dense matrix of faults × rows² entries. Past this many, it takes too long. */
const MOST_SCS_ENTRIES = 400_000;
/** At the end of its range a bound leaves a single point and no multiplier, so it is kept this far inside, relatively. */
const MARGIN: Record<Method, number> = { refined: 1e-8, newton: 1e-8, scs: 1e-4 };

export class RobustDesigner {
  readonly evidence: SolveRecord[] = [];
  /** γ²_f,min of (46). */
  readonly gammaF2Min: number;
  private programs?: MixedNormPrograms;

  constructor(
    readonly model: ErrorModel,
    private readonly solver: Solver,
    private readonly method: Method,
    private readonly control?: Control,
  ) {
    this.gammaF2Min = gammaF2Of(model, model.G0);
  }

  /** The γ_f² to design with, for one that is asked for. */
  feasibleGammaF2(gammaF2: number): number {
    const least = this.gammaF2Min;
    if (!(gammaF2 >= least && gammaF2 < 1)) {
      throw new InputError(
        `--gamma-f2 is ${gammaF2}, but the feasible range is [${roundedUp(least)}, 1): below it no gain meets the ` +
          "bound, and from 1 on the best gain is zero. Choose a value in that range, or leave the option out.",
      );
    }
    return Math.max(gammaF2, least + MARGIN[this.method] * Math.min(Math.max(least, 1e-4), 1 - least));
  }

  /** Eq. (48). */
  leastVariance(gammaF2: number): Promise<Design> {
    return this.solve(48, (programs) => programs.leastVariance(gammaF2), "variance", [this.faultBound(gammaF2)]);
  }

  /** Eq. (47) and (48). */
  async signalRange(gammaF2: number): Promise<SignalRange> {
    const loosest = await this.leastVariance(gammaF2);
    const most = signalBias(this.model, loosest.gain)[0];
    if (!(most > 0)) return { gammaF2, least: 0, most: 0, loosest };
    const bounds = [this.faultBound(gammaF2), this.signalBound(0)];
    const { objective } = await this.solve(47, (programs) => programs.leastSignalBias(gammaF2), "level", bounds);
    return { gammaF2, least: Math.min(objective, most), most, loosest };
  }

  /** Eq. (43). */
  async mixedNorm({ gammaF2, least, most, loosest }: SignalRange, gammaZ2: number): Promise<Design> {
    if (!(gammaZ2 >= least)) {
      throw new InputError(
        `--gamma-z2 is ${gammaZ2}, but with γ_f² = ${brief(gammaF2, 6)} the feasible range is [${roundedUp(least)}, ∞), ` +
          `and nothing changes past ${roundedUp(most)}. Choose a value in that range, raise --gamma-f2, or leave the option out.`,
      );
    }
    const inside = Math.max(gammaZ2, least * (1 + MARGIN[this.method]));
    if (inside >= most) return loosest;
    const bounds = [this.faultBound(gammaF2), this.signalBound(inside)];
    return this.solve(43, (programs) => programs.mixedNorm(gammaF2, inside), "variance", bounds);
  }

  private faultBound(gammaF2: number): Ellipsoid {
    return { centre: this.model.G0, weight: this.model.PiF, room: biasRoom(this.model, gammaF2) };
  }

  private signalBound(gammaZ2: number): Ellipsoid {
    const { G0, PiZ } = this.model;
    return { centre: new Matrix(G0.rows, G0.columns), weight: PiZ, room: identity(G0.rows).mul(gammaZ2) };
  }

  private async solve(
    equation: number,
    state: (programs: MixedNormPrograms) => GainProgram,
    cost: GainProblem["cost"],
    bounds: Ellipsoid[],
  ): Promise<Design> {
    const { model, method, control } = this;
    await checkpoint(control, `Solving the estimator's problem (${equation})`);
    const fromScs = this.usesScs() ? this.solveByScs(equation, state) : undefined;
    const answer = fromScs?.answer;
    const polished =
      method === "scs"
        ? undefined
        : await refine({ bounds, cost, bandwidth: model.bandwidth }, answer?.multipliers, control);
    const found = polished ?? answer;
    if (!found) {
      throw new ComputationError(
        `Neither SCS nor Newton's method could solve the estimator's problem (${equation}). ` +
          "Try a larger --gamma-f2, a lower --past or a shorter --horizon.",
      );
    }
    const { gain, objective, multipliers } = found;
    const record: SolveRecord = { equation, objective, solvedBy: answer ? "scs" : "newton", scs: fromScs?.scs };
    if (polished)
      record.newton = { steps: polished.steps, gap: polished.gap, moved: answer && distance(answer, polished, cost) };
    this.evidence.push(record);
    return { gain, objective, multiplier: multipliers[0] };
  }

  private usesScs(): boolean {
    const { method, model } = this;
    return method === "scs" || (method === "refined" && model.G0.size * model.G0.columns <= MOST_SCS_ENTRIES);
  }

  private solveByScs(
    equation: number,
    state: (programs: MixedNormPrograms) => GainProgram,
  ): { answer?: Answer; scs: ScsEvidence } {
    this.programs ??= new MixedNormPrograms(this.model);
    const { problem, G, constraints } = state(this.programs);
    const { solution, scs } =
      this.method === "scs"
        ? solveAlone(this.solver, problem, `estimator's problem (${equation})`)
        : solveForPolish(this.solver, problem);
    if (!solution) return { scs };
    const multipliers = constraints.map((constraint) => solution.dual(constraint));
    return {
      scs,
      answer: { gain: multiply(solution.value(G), this.programs.T), objective: solution.objective, multipliers },
    };
  }
}

type Answer = Pick<Refined, "gain" | "objective" | "multipliers">;

function distance(from: Answer, to: Answer, cost: GainProblem["cost"]): number {
  return cost === "level"
    ? Math.abs(from.objective / to.objective - 1)
    : Matrix.sub(from.gain, to.gain).norm() / to.gain.norm();
}

/** The lower end of a range, short but still inside it. */
function roundedUp(value: number): string {
  return brief(value * (1 + 5e-7), 7);
}

/** The rule (54): the middle of the range. */
export function middleGammaZ2({ least, most }: SignalRange): number {
  return (least + most) / 2;
}
