import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe } from "vitest";

const sharedData = fileURLToPath(new URL("../../../shared/data/", import.meta.url));

/** Path of a public record, which lives beside the checkout and never in it. */
export const dataPath = (name) => sharedData + name;

/** A suite on the public records: skipped without them, except in CI, where it must run. */
export const describeWithData = describe.skipIf(!existsSync(sharedData) && !process.env.CI);

export const referencePath = (name) => fileURLToPath(new URL(`../fixtures/reference/${name}`, import.meta.url));

export const referenceJson = (name) => JSON.parse(readFileSync(referencePath(name), "utf8"));

/** The numeric rows of a reference CSV, read without the code under test. */
export const referenceRows = (name) =>
  readFileSync(referencePath(name), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",").map(Number));
