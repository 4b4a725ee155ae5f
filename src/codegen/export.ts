import { InputError } from "../core/errors.js";
import { Monitor } from "../monitor/monitor.js";
import { exampleText } from "./example.js";
import { headerText } from "./header.js";
import { sourceText } from "./source.js";
import { unitOf } from "./unit.js";

export interface CExportOptions {
  /** The prefix of the files and of every public identifier, so that monitors can be linked together. Default: `monitor`. */
  name?: string;
}

interface Generated {
  name: string;
  files: Record<string, string>;
  tableBytes: number;
  /** About the size of the caller's struct: counters and flags are taken as 8 bytes each. */
  stateBytes: number;
}

/** The files, and the memory that they will need. */
export function generateC(monitor: Monitor, options?: CExportOptions): Generated {
  if (!(monitor instanceof Monitor)) {
    throw new InputError("exportC needs a monitor. Get one from await designMonitor(…) or await loadMonitor(…).");
  }
  const unit = unitOf(monitor.toJSON(), options?.name ?? "monitor");
  const { name, sensors, detector, estimator, shape } = unit;
  const { text, tableBytes } = sourceText(unit);
  const fields = [sensors, detector, estimator].flatMap((part) => part?.fields ?? []);
  const words = fields.reduce(
    (sum, [, size]) => sum + (typeof size === "number" ? size : 1),
    shape.channels.length + 2,
  );
  const files = {
    [`${name}.h`]: `${headerText(unit)}\n`,
    [`${name}.c`]: `${text}\n`,
    [`${name}-main.c`]: `${exampleText(unit)}\n`,
  };
  return { name, files, tableBytes, stateBytes: 8 * words };
}

/**
 * A monitor's per-sample step as C99, with no heap and no dependency but libm. Returns the text of each file by its
 * name: the header `NAME.h`, the source `NAME.c`, and `NAME-main.c`, an example that runs it on CSV.
 *
 * The `online` estimator and the `subspace` detector are refused with an `InputError` that names the nearest choice.
 */
export function exportC(monitor: Monitor, options: CExportOptions = {}): Record<string, string> {
  return generateC(monitor, options).files;
}
