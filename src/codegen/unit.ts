import { InputError } from "../core/errors.js";
import type { StageShape } from "../core/stage.js";
import type { CDetector, CFragment } from "../methods/c/fragment.js";
import { inDouble } from "../methods/c/precision.js";
import { checkedPrefix } from "../methods/c/syntax.js";
import { stageShape } from "../methods/channels.js";
import { detectorKinds, estimatorKinds } from "../methods/registry.js";
import type { MonitorFile } from "../monitor/file.js";
import type { FloatLimits } from "./float-check.js";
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
  namesSuspect: boolean;
  /** Present in single precision. */
  float?: FloatLimits;
}

/** Marks code that handles readings in the user's units, so that it stays in double precision where they must. */
export function forReadings({ float }: CUnit, code: string): string {
  return float?.doubleReadings ? inDouble(code) : code;
}

/** `file` must have been opened as a monitor, which checks its sizes. */
export function unitOf(file: MonitorFile, prefix: unknown, namesSuspect: boolean): CUnit {
  const name = checkedPrefix(prefix);
  const faults = file.estimator?.faults ?? [];
  const shape = { ...stageShape(file, faults.length), namesSuspect };
  const detector = file.detector && detectorKinds.of(file.detector.gains).toC(file.detector.gains, shape);
  const estimator = file.estimator && estimatorKinds.of(file.estimator.gains).toC(file.estimator.gains, shape);
  if ((file.detector?.block ?? 1) > 1) {
    throw new InputError("This monitor decides on whole blocks, and the C export has only a step per sample.");
  }
  if (!detector && !estimator) {
    throw new InputError("The monitor has neither a detector nor an estimator, so there is nothing to export.");
  }
  if (!detector && !namesSuspect) {
    throw new InputError(
      "This monitor only estimates, so it has no suspect to leave out. Export it without --no-suspect.",
    );
  }
  const sensors = file.sensors && file.scaling && sensorsPart(file.sensors, file.scaling.scale);
  if (detector?.bridgesGaps && !sensors)
    throw new InputError("The monitor is damaged: it has lost its sensors. Restore it or design it again.");
  // A failed sensor is a suspect, whatever the detector's own are.
  const suspects = [...new Set([...(detector?.suspects ?? []), ...(detector && sensors ? shape.channels : [])])];
  return {
    name,
    NAME: name.toUpperCase(),
    file,
    shape,
    faults,
    suspects: namesSuspect ? suspects : [],
    namesSuspect,
    sensors,
    detector,
    estimator,
  };
}
