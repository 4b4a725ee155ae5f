import type { DesignedDetector } from "../designed.js";
import type { VarxGains } from "../varx/gains.js";
import type { CombinedGains } from "./gains.js";

/** From the VARX tests in theory to the default detector. */

/** Gaussian noise passes this square once in a thousand samples. */
const CAP = 11;
/** In a short window the cap is raised, so that this share of the window can reach the threshold. */
const REACHING_SHARE = 1 / 2;

/** Every test has the weight that gives it the theoretical threshold, and there is no lasting test yet. */
export function harden({ gains, threshold, summary }: DesignedDetector<VarxGains>): DesignedDetector<CombinedGains> {
  const { window, filter, outputWeight = 1 } = gains;
  const weights = [1, ...filter.whitening.map(() => outputWeight)];
  const cap = Math.max(CAP, threshold / outputWeight / (REACHING_SHARE * window));
  return {
    gains: { kind: "combined", window, filter, cap, steadyWeights: weights, peakWeights: weights, threshold },
    threshold,
    summary,
  };
}
