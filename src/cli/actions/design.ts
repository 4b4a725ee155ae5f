import { InputError } from "../../core/errors.js";
import { flagOf } from "../../core/text.js";
import { addHealthyData, designMonitor, designMonitorFromPlant } from "../../design/index.js";
import type { Monitor } from "../../monitor/monitor.js";
import { checkOutputs } from "../../node/atomic.js";
import { readMonitor, writeMonitor } from "../../node/index.js";
import { type DesignFlags, type DesignInput, inputPaths, readDesignInput } from "../design-input.js";
import { checkReport, subjectOf, writeReport } from "../report.js";
import { factTable, print, printJson, tell, warn } from "../terminal.js";
import { designEach } from "./design-each.js";

interface Flags extends DesignFlags {
  output?: string;
  addTo?: string;
  each?: boolean;
  json?: boolean;
  report?: string;
}

async function extend(earlier: Monitor, input: DesignInput): Promise<Monitor> {
  // --no-lasting leaves `lasting` true when it is not given.
  const { onProgress, lasting, ...others } = input.options;
  const options = { ...others, noLasting: lasting === false || undefined };
  const given = "plant" in input ? "model" : Object.entries(options).find(([, value]) => value !== undefined)?.[0];
  if (given || "plant" in input) {
    throw new InputError(
      `--add-to keeps the monitor's own options, so ${flagOf(given ?? "")} cannot be given with it.`,
    );
  }
  return addHealthyData(earlier, input.records, { onProgress });
}

function designFrom(input: DesignInput): Promise<Monitor> {
  return "plant" in input
    ? designMonitorFromPlant(input.plant, input.options)
    : designMonitor(input.records, input.options);
}

export async function design(paths: string[], { output, addTo, each, json, report, ...flags }: Flags): Promise<void> {
  if (each) {
    const clash = Object.entries({ addTo, report, validate: flags.validate }).find(([, value]) => value !== undefined);
    if (clash) throw new InputError(`${flagOf(clash[0])} is for one monitor, so it cannot be given with --each.`);
    return designEach(await readDesignInput(paths, flags), designFrom, {
      folder: output,
      json,
      sources: inputPaths(paths, flags),
    });
  }
  await checkOutputs([output, report], [...inputPaths(paths, flags), addTo]);
  await checkReport(report);
  const earlier = addTo === undefined ? undefined : await readMonitor(addTo);
  const input = await readDesignInput(paths, flags, earlier?.toJSON().reading);
  const monitor = await (earlier ? extend(earlier, input) : designFrom(input));
  if (output !== undefined) await writeMonitor(output, monitor);
  const { facts, warnings, figures } = monitor.summary;
  if (json) printJson({ ...figures, warnings });
  else print(factTable(facts));
  warn(...warnings);
  if (!json)
    tell(output === undefined ? "Nothing was saved: add -o monitor.json to keep this monitor." : `Saved ${output}.`);
  if (report === undefined) return;
  const { designPage } = await import("../../report/design.js");
  const records = "records" in input ? input.records : [];
  await writeReport(report, await designPage(monitor.toJSON(), records, subjectOf([...paths, flags.model])));
}
