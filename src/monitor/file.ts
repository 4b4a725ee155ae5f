import { sensorsSchema } from "./sensors.js";

/** The monitor file: plain JSON that holds everything a monitor needs to run. */

import { z } from "zod";
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { positiveNumber, validated, vectorSchema, wholeNumber } from "../core/schema.js";
import { rangeSchema } from "../identify/healthy-range.js";
import { trainingSchema } from "../identify/stored-training.js";
import { detectorKinds, estimatorKinds } from "../methods/registry.js";
import { summarySchema } from "../methods/summary.js";
import { storedReadingSchema } from "../records/options.js";

const FORMAT = "faultcone-monitor";
const VERSION = 1;

const names = z.array(z.string()).max(LIMITS.channels);

const contentSchema = z.object({
  inputs: names,
  outputs: names.min(1),
  /** Seconds between samples, where the design knew it. */
  sampleTime: positiveNumber().optional(),
  /** The gains act on (sample − offset) / scale. */
  scaling: z.object({ offset: vectorSchema, scale: z.array(positiveNumber()) }).optional(),
  range: rangeSchema.optional(),
  sensors: sensorsSchema.optional(),
  detector: z
    .object({
      threshold: z.number(),
      block: wholeNumber(1, Number.MAX_SAFE_INTEGER),
      onDelay: wholeNumber(1, 1e6),
      offDelay: wholeNumber(1, 1e6),
      gains: detectorKinds.schema,
    })
    .optional(),
  estimator: z
    .object({
      faults: names.min(1),
      delay: wholeNumber(0, LIMITS.window),
      /** Multiplies each estimate and its error bar, into the user's units. */
      units: z.array(positiveNumber()),
      /** Multiplies each error bar once more, as calibrated on held-out data. */
      calibration: z.array(positiveNumber()),
      gains: estimatorKinds.schema,
    })
    .optional(),
  /** The options that the design ran with. */
  options: z.record(z.string(), z.json()),
  /** How the healthy log was read, if that took options. */
  reading: storedReadingSchema.optional(),
  summary: summarySchema,
  /** What is kept of the healthy data, so that more can be added without it. */
  training: trainingSchema.optional(),
});

export type MonitorContent = z.infer<typeof contentSchema>;
export type MonitorFile = { format: typeof FORMAT; version: typeof VERSION; checksum: string } & MonitorContent;

/** JSON with its keys in order. */
function canonicalJson(value: unknown): string | undefined {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) {
    if (value.every((item) => typeof item !== "object")) return JSON.stringify(value);
    return `[${value.map((item) => canonicalJson(item) ?? "null")}]`;
  }
  if ("toJSON" in value && typeof value.toJSON === "function") return canonicalJson(value.toJSON());
  // An object puts keys that are whole numbers first, and stored checksums depend on that.
  const sorted = Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  const members = Object.entries(sorted).flatMap(([key, item]) => {
    const text = canonicalJson(item);
    return text === undefined ? [] : `${JSON.stringify(key)}:${text}`;
  });
  return `{${members}}`;
}

/** A 64-bit fingerprint of JSON content, whatever the order of its keys: two lanes of FNV-style hashing. */
export function fingerprint(content: unknown): string {
  const text = canonicalJson(content) ?? "";
  let low = 0x811c9dc5 | 0;
  let high = 0x9e3779b9 | 0;
  for (let i = 0; i < text.length; i++) {
    low = Math.imul(low ^ text.charCodeAt(i), 0x01000193);
    high = Math.imul(high ^ low ^ (high >>> 15), 0x85ebca6b);
  }
  return [high, low].map((lane) => (lane >>> 0).toString(16).padStart(8, "0")).join("");
}

/** A new design as it will be once saved and read again. */
export function toMonitorFile(content: MonitorContent, source: string): MonitorFile {
  return parseMonitorFile({ format: FORMAT, version: VERSION, ...asJson(content) }, source);
}

/** What JSON makes of a value, without writing out its lists of numbers. */
function asJson<Value>(value: Value): Value {
  if (typeof value === "number") return (Number.isFinite(value) ? value + 0 : null) as Value;
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => asJson(item) ?? null) as Value;
  if (Object.getPrototypeOf(value) !== Object.prototype) return JSON.parse(JSON.stringify(value));
  const members = Object.entries(value).filter(([, item]) => item !== undefined && typeof item !== "function");
  return Object.fromEntries(members.map(([key, item]) => [key, asJson(item)])) as Value;
}

/** A stored file's fields, once its JSON, format name and version are known to be readable. */
export function openStored(stored: unknown, source: string, format: string, newest: number): Record<string, unknown> {
  const what = format.replace("-", " ");
  let value = stored;
  try {
    if (typeof stored === "string") value = JSON.parse(stored.replace(/^\ufeff/, ""));
  } catch (error) {
    throw new InputError(
      `${source} is damaged or is not a ${what} file: it is not JSON (${(error as Error).message}). Restore it from a copy, or make it again.`,
    );
  }
  const fields = (value ?? {}) as Record<string, unknown>;
  if (fields.format !== format || !Number.isInteger(fields.version) || (fields.version as number) < 1) {
    throw new InputError(
      `${source} is not a ${what} file: it needs "format": "${format}" and a version. Check the path.`,
    );
  }
  if ((fields.version as number) > newest) {
    throw new InputError(
      `${source} has format version ${fields.version}, which is newer than this faultcone reads (${newest}). Upgrade faultcone.`,
    );
  }
  return fields;
}

/** Checks a monitor file, given as text or already parsed. */
export function parseMonitorFile(stored: unknown, source: string): MonitorFile {
  const { format: _format, version: _version, checksum, ...fields } = openStored(stored, source, FORMAT, VERSION);
  const content = validated(contentSchema, fields, `${source} is damaged`);
  const own = fingerprint(content);
  // The two differ if the file has fields that are not known here.
  if (checksum !== undefined && checksum !== own && checksum !== fingerprint(fields)) {
    throw new InputError(
      `${source} is damaged: its content no longer matches its checksum. Restore it or design it again; ` +
        'if you edited it on purpose, delete its "checksum" field.',
    );
  }
  return { format: FORMAT, version: VERSION, checksum: own, ...content };
}
