/** Which C stands for which gains. A new method adds its case here, or its refusal. */
import { InputError } from "../core/errors.js";
import type { MonitorFile } from "../monitor/file.js";
import type { DetectorPart, Part, Shape } from "./part.js";
import { horizonPart } from "./stages/horizon.js";
import { observerPart } from "./stages/observer.js";
import { trackingPart } from "./stages/tracking.js";
import { varxPart } from "./stages/varx.js";
import { windowPart } from "./stages/window.js";
import { checkedPrefix } from "./syntax.js";

/** Everything that the three files are written from. */
export interface Program {
  /** The prefix of functions, types and files, and that of macros. */
  name: string;
  NAME: string;
  file: MonitorFile;
  shape: Shape;
  faults: readonly string[];
  suspects: readonly string[];
  detector?: DetectorPart;
  estimator?: Part;
}

function detectorPart({ gains, block }: NonNullable<MonitorFile["detector"]>, shape: Shape): DetectorPart {
  if (gains.kind === "subspace" || block > 1) {
    throw new InputError(
      "The subspace detector cannot be exported to C: it decides on whole blocks, not by a fixed step per sample. " +
        "The nearest that can is varx, which also sees a change in the dynamics: design again with --detector varx.",
    );
  }
  return gains.kind === "varx" ? varxPart(gains, shape) : windowPart(gains, shape);
}

function estimatorPart({ gains }: NonNullable<MonitorFile["estimator"]>, shape: Shape): Part {
  switch (gains.kind) {
    case "tracking":
      return trackingPart(gains, shape);
    case "observer":
      return observerPart(gains, shape);
    case "horizon":
      if (!gains.online) return horizonPart(gains, shape);
      throw new InputError(
        "The online estimator cannot be exported to C: it solves a cone program at each sample. The nearest that " +
          "can is its fixed gain, which meets the same bias bound: design again with --estimator offline.",
      );
  }
}

/** `file` must have been opened as a monitor, which checks its sizes. */
export function programOf(file: MonitorFile, prefix: unknown): Program {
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
