import type { DetectorKind } from "../method.js";
import { varxToC } from "./c.js";
import type { VarxGains } from "./gains.js";
import { varxGainsSchema } from "./gains.js";
import { VarxDetector } from "./stage.js";

/** The published test, which `--textbook` gives. The rows that design it are those of the combined detector. */
export const varxKind: DetectorKind<VarxGains> = {
  schema: varxGainsSchema,
  create: (gains, { channels, outputs }) => new VarxDetector(gains, channels, outputs),
  toC: varxToC,
};
