import { z } from "zod";
import { InputError } from "./errors.js";
import { suggestion } from "./text.js";

/** Pieces of the stored formats. Numbers are finite; a matrix is a list of rows. */
export const vectorSchema = z.custom<number[]>().check((payload) => {
  const { value, issues } = payload;
  // A wide plant's file holds so many numbers that zod is asked only to describe a fault.
  if (Array.isArray(value) && value.findIndex((entry) => !Number.isFinite(entry)) < 0) {
    payload.value = value.slice();
    return;
  }
  const found = z.array(z.number()).safeParse(value, { reportInput: true }).error?.issues ?? [];
  issues.push(found[0] as z.core.$ZodRawIssue);
});
export const matrixSchema = z.array(vectorSchema);

/** A whole number within bounds, with errors that state them. */
export function wholeNumber(least: number, most: number): z.ZodNumber {
  const error = `must be a whole number from ${least} to ${most}`;
  return z.number({ error }).int({ error }).min(least, { error }).max(most, { error });
}

/** A number strictly between 0 and 1. */
export function probability(): z.ZodNumber {
  const error = "must be a number above 0 and below 1";
  return z.number({ error }).gt(0, { error }).lt(1, { error });
}

export function positiveNumber(): z.ZodNumber {
  const error = "must be a number above 0";
  return z.number({ error }).positive({ error });
}

/** `value` as `schema` types it, or an InputError that starts with `source` and names the first place that is wrong. */
export function validated<Schema extends z.ZodType>(schema: Schema, value: unknown, source: string): z.infer<Schema> {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const issue = result.error.issues[0];
  const place = issue.path.join(".");
  if (issue.code === "unrecognized_keys") {
    const known =
      schema instanceof z.ZodObject && place === "" ? suggestion(issue.keys[0], Object.keys(schema.shape)) : "";
    throw new InputError(`${source}: "${[...issue.path, issue.keys[0]].join(".")}" is not known. ${known}`.trim());
  }
  const { input } = issue;
  const shown = typeof input === "string" ? JSON.stringify(input.slice(0, 40)) : String(input);
  const received = input === undefined ? " is missing:" : typeof input === "object" && input ? ":" : ` is ${shown}:`;
  throw new InputError(`${source}: ${place || "the content"}${received} ${issue.message}.`);
}
