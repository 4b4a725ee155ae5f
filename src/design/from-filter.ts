import { validated } from "../core/schema.js";
import { counted, listed, unknownKeys } from "../core/text.js";
import { checkedMatrix, type MatrixLike } from "../linalg/matrix.js";
import { createObserverEstimator, observerGainsSchema } from "../methods/observer/stage.js";
import { type Monitor, monitorOf } from "../monitor/monitor.js";
import { assemble } from "./assemble.js";
import { settingsFrom } from "./settings.js";

/** A stable filter of your own design: x⁺ = A·x + B·z, estimate = C·x + D·z, where z is [inputs; outputs]. */
export interface FaultFilter {
  inputs: readonly string[];
  outputs: readonly string[];
  /** One name per row of C and D. */
  faults: readonly string[];
  A: MatrixLike;
  B: MatrixLike;
  C: MatrixLike;
  D: MatrixLike;
  /** The standard deviation of each estimate's error. */
  sd: readonly number[];
  /** Samples to wait, at the start and after a bad sample, until the filter has forgotten its initial state. */
  settling: number;
  /** Samples by which the estimate lags. Default: 0. */
  delay?: number;
  /** Seconds between samples. */
  sampleTime?: number;
}

const FIELDS = ["inputs", "outputs", "faults", "A", "B", "C", "D", "sd", "settling", "delay", "sampleTime"];

/** Makes a monitor of a filter, so that it can be saved, run, streamed and exported like any other. */
export async function monitorFromFilter(filter: FaultFilter): Promise<Monitor> {
  const { sd, settling, delay = 0, sampleTime } = filter;
  const [inputs, outputs, faults] = [[...filter.inputs], [...filter.outputs], [...filter.faults]];
  const [A, B, C, D] = (["A", "B", "C", "D"] as const).map((name) => checkedMatrix(filter[name], name).to2DArray());
  const gains = validated(observerGainsSchema, { kind: "observer", A, B, C, D, sd, settling }, "The filter");
  // Checks the sizes and the stability now, while a mistake is still the filter's rather than a file's.
  createObserverEstimator(gains, inputs.length, outputs.length, faults.length);
  const text = `a given filter with ${counted(A.length, "state")} for ${listed(faults)}`;
  const summary = {
    facts: [{ label: "Estimator", text }],
    warnings: unknownKeys(filter, FIELDS, "monitorFromFilter"),
    figures: { delay },
  };
  const settings = settingsFrom({ detector: "none", estimate: faults });
  return monitorOf(assemble({ inputs, outputs, sampleTime, estimator: { gains, faults, delay, summary } }, settings));
}
