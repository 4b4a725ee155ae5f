import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { readMonitor, readPlant, readRecord, writeFileAtomic, writeMonitor } from "faultcone/node";
import { expect, test } from "vitest";
import { LIMITS } from "../../src/core/limits.js";
import { tankMonitor } from "../cli/run-support.js";
import { fixturePath, refusal } from "../records/support.js";
import { scratch } from "../support/cli.js";

const PLANT = `{
  "A": [[0.5, 0.1], [0, 0.8]], "B": [[0], [1]], "C": [[1, 0]], "Q": 0.01, "R": 0.1,
  "sampleTime": 0.25, "inputs": ["valve"], "outputs": ["level"]
}`;

function saved(content) {
  const path = scratch()("file");
  writeFileSync(path, content);
  return path;
}

test("a plant is the same from JSON as editors save it, and from MAT-files", async () => {
  const plant = await readPlant(saved(PLANT));
  expect(plant.A.to2DArray()).toEqual([
    [0.5, 0.1],
    [0, 0.8],
  ]);
  const edited = `// a tank\n${PLANT.replace('"]\n', '"], /* the last */\n')}`;
  for (const content of [`\ufeff${PLANT}`, Buffer.from(`\ufeff${PLANT}`, "utf16le"), edited])
    expect(await readPlant(saved(content))).toEqual(plant);
  for (const name of ["plant.mat", "plant-7.3.mat"]) expect(await readPlant(fixturePath(name))).toEqual(plant);
});

test("a slip in JSON is found by its line, and a MAT-file with no plant is refused", async () => {
  expect(await refusal(readPlant(saved(PLANT.replace("0.25,", "0.25"))))).toContain("line 3");
  expect(await refusal(readPlant(fixturePath("table.mat")))).toContain("A is missing");
});

test("a monitor comes back as it was saved", async () => {
  const [monitor, path] = [await tankMonitor(), saved("before")];
  await writeMonitor(path, monitor);
  expect((await readMonitor(path)).toJSON()).toEqual(monitor.toJSON());
});

test("what cannot be read is refused in plain words", async () => {
  const [path, huge] = [scratch(), saved("1,2\n")];
  truncateSync(huge, LIMITS.fileBytes + 1);
  expect(await refusal(readRecord(path("none.csv")))).toContain("no such file");
  expect(await refusal(readRecord(path()))).toContain("is a folder");
  expect(await refusal(readRecord(huge))).toContain("too large");
});

test("reading can be stopped", async () => {
  await expect(readRecord(saved("a\n1\n"), { signal: AbortSignal.abort("enough") })).rejects.toBe("enough");
});

test("replacing a file keeps its mode and the links to it, and leaves nothing else", async () => {
  const path = scratch();
  writeFileSync(path("real"), "before");
  chmodSync(path("real"), 0o600);
  symlinkSync("real", path("link"));
  await writeFileAtomic(path("link"), "after");
  expect([readFileSync(path("real"), "utf8"), statSync(path("real")).mode & 0o777]).toEqual(["after", 0o600]);
  expect([lstatSync(path("link")).isSymbolicLink(), readdirSync(path())]).toEqual([true, ["link", "real"]]);
  expect(await refusal(writeFileAtomic(path(), "text"))).toContain("is a folder");
});
