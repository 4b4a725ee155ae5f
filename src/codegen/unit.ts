import { InputError } from "../core/errors.js";
import type { StageShape } from "../core/stage.js";
import type { CDetector, CFragment } from "../methods/c/fragment.js";
import { checkedPrefix } from "../methods/c/syntax.js";
import { stageShape } from "../methods/channels.js";
import { detectorKinds, estimatorKinds } from "../methods/registry.js";
import type { MonitorFile } from "../monitor/file.js";
import { sensorsPart } from "./sensors.js";

/** Everything that the three files are written from. */
export interface CUnit {
  /** The prefix of functions, types and files, and that of macros. */
  name: string;
  NAME: string;
  file: MonitorFile;
  shape: StageShape;
  faults: readonly string[];
  suspects: readonly string[];
  sensors?: CFragment;
  detector?: CDetector;
  estimator?: CFragment;
}

/** `file` must have been opened as a monitor, which checks its sizes. */
export function unitOf(file: MonitorFile, prefix: unknown): CUnit {
  const name = checkedPrefix(prefix);
  const faults = file.estimator?.faults ?? [];
  const shape = stageShape(file, faults.length);
  const detector = file.detector && detectorKinds.of(file.detector.gains).toC(file.detector.gains, shape);
  const estimator = file.estimator && estimatorKinds.of(file.estimator.gains).toC(file.estimator.gains, shape);
  if ((file.detector?.block ?? 1) > 1) {
    throw new InputError("This monitor decides on whole blocks, and the C export has only a step per sample.");
  }
  if (!detector && !estimator) {
    throw new InputError("The monitor has neither a detector nor an estimator, so there is nothing to export.");
  }
  const sensors = file.sensors && file.scaling && sensorsPart(file.sensors, file.scaling.scale);
  if (detector?.bridgesGaps && !sensors)
    throw new InputError("The monitor is damaged: it has lost its sensors. Restore it or design it again.");
  return {
    name,
    NAME: name.toUpperCase(),
    file,
    shape,
    faults,
    // A failed sensor is a suspect, whatever the detector's own are.
    suspects: [...new Set([...(detector?.suspects ?? []), ...(detector && sensors ? shape.channels : [])])],
    sensors,
    detector,
    estimator,
  };
}
