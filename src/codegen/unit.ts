/** Which C stands for which gains. A new method adds its case here, or its refusal. */

import { InputError } from "../core/errors.js";
import type { CDetector, CFragment, CShape } from "../methods/c/fragment.js";
import { checkedPrefix } from "../methods/c/syntax.js";
import { horizonToC } from "../methods/horizon/c.js";
import { observerToC } from "../methods/observer/c.js";
import { windowToC } from "../methods/parity/c.js";
import { trackingToC } from "../methods/tracking/c.js";
import { varxToC } from "../methods/varx/c.js";
import type { MonitorFile } from "../monitor/file.js";

/** Everything that the three files are written from. */
export interface CUnit {
  /** The prefix of functions, types and files, and that of macros. */
  name: string;
  NAME: string;
  file: MonitorFile;
  shape: CShape;
  faults: readonly string[];
  suspects: readonly string[];
  detector?: CDetector;
  estimator?: CFragment;
}

function detectorPart({ gains, block }: NonNullable<MonitorFile["detector"]>, shape: CShape): CDetector {
  if (gains.kind === "subspace" || block > 1) {
    throw new InputError(
      "The subspace detector cannot be exported to C: it decides on whole blocks, not by a fixed step per sample. " +
        "The nearest that can is varx, which also sees a change in the dynamics: design again with --detector varx.",
    );
  }
  return gains.kind === "varx" ? varxToC(gains, shape) : windowToC(gains, shape);
}

function estimatorPart({ gains }: NonNullable<MonitorFile["estimator"]>, shape: CShape): CFragment {
  switch (gains.kind) {
    case "tracking":
      return trackingToC(gains, shape);
    case "observer":
      return observerToC(gains, shape);
    case "horizon":
      if (!gains.online) return horizonToC(gains, shape);
      throw new InputError(
        "The online estimator cannot be exported to C: it solves a cone unit at each sample. The nearest that " +
          "can is its fixed gain, which meets the same bias bound: design again with --estimator offline.",
      );
  }
}

/** `file` must have been opened as a monitor, which checks its sizes. */
export function unitOf(file: MonitorFile, prefix: unknown): CUnit {
  const name = checkedPrefix(prefix);
  const faults = file.estimator?.faults ?? [];
  const shape = { channels: [...file.inputs, ...file.outputs], outputs: file.outputs.length, faults: faults.length };
  const detector = file.detector && detectorPart(file.detector, shape);
  const estimator = file.estimator && estimatorPart(file.estimator, shape);
  if (!detector && !estimator) {
    throw new InputError("The monitor has neither a detector nor an estimator, so there is nothing to export.");
  }
  return {
    name,
    NAME: name.toUpperCase(),
    file,
    shape,
    faults,
    suspects: detector?.suspects ?? [],
    detector,
    estimator,
  };
}
