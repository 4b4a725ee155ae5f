/** `design --by COLUMN --each`: a monitor for each machine. One that cannot have one does not stop the others. */
import { mkdir } from "node:fs/promises";
import { ComputationError, InputError } from "../../core/errors.js";
import { counted, listed } from "../../core/text.js";
import type { Monitor } from "../../monitor/monitor.js";
import { checkOutputs } from "../../node/atomic.js";
import { fileFailure } from "../../node/failure.js";
import { writeMonitor } from "../../node/models.js";
import { monitorPathFor } from "../../node/monitor-folder.js";
import type { SignalRecord } from "../../records/record.js";
import type { DesignInput } from "../design-input.js";
import { print, printJson, tell, warn } from "../terminal.js";

function recordsByKey(input: DesignInput): Map<string, SignalRecord[]> {
  const groups = new Map<string, SignalRecord[]>();
  for (const record of "records" in input ? input.records : [undefined]) {
    if (record?.key === undefined) {
      throw new InputError("--each needs records, and --by with the column that names each row's machine.");
    }
    groups.set(record.key, [...(groups.get(record.key) ?? []), record]);
  }
  const spellings = new Map<string, string>();
  for (const key of groups.keys()) {
    const other = spellings.get(key.toLowerCase());
    if (other)
      throw new InputError(
        `The machines "${other}" and "${key}" would be one file on many disks. Spell them alike, or rename one.`,
      );
    spellings.set(key.toLowerCase(), key);
  }
  return groups;
}

export async function designEach(
  input: DesignInput,
  design: (input: DesignInput) => Promise<Monitor>,
  { folder, json, sources }: { folder?: string; json?: boolean; sources: readonly (string | undefined)[] },
): Promise<void> {
  const groups = recordsByKey(input);
  if (folder !== undefined) {
    await checkOutputs(
      Array.from(groups.keys(), (key) => monitorPathFor(folder, key)),
      sources,
    );
    await mkdir(folder, { recursive: true }).catch((error) => Promise.reject(fileFailure(error, "write", folder)));
  }
  const figures: [string, unknown][] = [];
  const failed: string[] = [];
  for (const [key, records] of groups) {
    const monitor = await design({ ...input, records }).catch((error) => {
      if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
      tell(`${key}: no monitor. ${error.message}`);
      failed.push(key);
    });
    if (!monitor) continue;
    if (folder !== undefined) await writeMonitor(monitorPathFor(folder, key), monitor);
    const { facts, warnings } = monitor.summary;
    if (json) figures.push([key, { ...monitor.summary.figures, warnings }]);
    else print(`${key}: ${facts[0].text}`);
    warn(...warnings.map((warning) => `${key}: ${warning}`));
  }
  if (json) printJson(Object.fromEntries(figures));
  const made = counted(groups.size - failed.length, "monitor");
  tell(
    folder === undefined
      ? "Nothing was saved: add -o with a folder to keep these monitors."
      : `Saved ${made} in ${folder}.`,
  );
  if (failed.length > 0)
    throw new InputError(
      `No monitor was designed for ${listed(failed, 5)}; the causes are above. Any older one was left as it was.`,
    );
}
