import { InputError } from "../../core/errors.js";
import type { DetectorKind, DetectorMethod, OptionName } from "../method.js";
import type { SubspaceGains } from "./gains.js";
import { subspaceGainsSchema } from "./gains.js";
import { vibrationOptions } from "./options.js";
import { createSubspaceDetector } from "./stage.js";

export const subspace = {
  name: "subspace",
  help: "changes in a structure's modes",
  kind: {
    schema: subspaceGainsSchema,
    create: createSubspaceDetector,
    toC(): never {
      throw new InputError(
        "The subspace detector cannot be exported to C: it decides on whole blocks, not by a fixed step per sample. " +
          "The nearest that can is varx, which also sees a change in the dynamics: design again with --detector varx.",
      );
    },
  } as DetectorKind<SubspaceGains>,
  options: ["solver", ...(Object.keys(vibrationOptions) as OptionName[])],
  fromRecords: async (...given) => (await import("./design.js")).designVibrationDetector(...given),
} as const satisfies DetectorMethod<SubspaceGains>;
