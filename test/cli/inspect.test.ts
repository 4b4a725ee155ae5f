import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fixturePath } from "../records/support.js";
import { faultcone, scratch } from "../support/cli.js";
import { referencePath } from "../support/data.js";
import { folderWith, tankMonitor } from "./run-support.js";

const json = async (args, options) => JSON.parse((await faultcone(["inspect", ...args, "--json"], options)).stdout);
const input =
  "Pump 7\nZeit;Druck;Status\n;bar;\n31.01.2024 10:00:00;1,5;an\n31.01.2024 10:00:02;Bad;an\n31.01.2024 10:00:04;2,5;aus\n";

test("a record, for a program", async () => {
  expect(await json(["-"], { input })).toMatchObject({
    rows: 3,
    sampleRate: 0.5,
    time: { name: "Zeit", start: "2024-01-31T10:00:00", end: "2024-01-31T10:00:04" },
    channels: [{ name: "Druck", column: 2, unit: "bar", mean: 2, min: 1.5, max: 2.5, missing: 1 }],
    skipped: [{ name: "Zeit" }, { name: "Status" }],
  });
  expect((await json(["-"], { input: '{"A":1.5,"format":2}\n' })).channels).toHaveLength(2);
  expect((await json([fixturePath("several.mat"), "--variable", "second", "--rows", "2-"])).rows).toBe(4);
});

test("a record, for a person", async () => {
  const { stdout, stderr } = await faultcone(["inspect", "-"], { input });
  for (const fact of ["semicolons", "decimal comma", "Line 2 names the columns", "0.5 Hz", "Druck [bar]"])
    expect(stdout).toContain(fact);
  expect(stderr).toContain('"Status") holds text');
});

test("a record is drawn, with its names as text", async () => {
  const path = scratch();
  await faultcone(["inspect", "-", "--report", path("log.html")], { input: input.replace("Druck", "<u>") });
  const page = readFileSync(path("log.html"), "utf8");
  expect(page).toMatch(/3 rows of 1 channel.*data-flag="--skip".*Chart: &lt;u&gt;/s);
  expect(page).not.toContain("<u>");
});

test("a plant, in JSON or a MAT-file", async () => {
  expect(await json([referencePath("dc-motor.json")])).toMatchObject({ kind: "plant", states: 2, faults: ["torque"] });
  expect((await json([fixturePath("plant.mat")])).poles.map(({ re }) => re)).toEqual([0.8, 0.5]);
});

test("a monitor, whole or cut short", async () => {
  const monitor = await tankMonitor();
  const path = folderWith(monitor, { "cut.json": JSON.stringify(monitor, null, 2).slice(0, 500) });
  expect(await json([path("monitor.json")])).toMatchObject({
    kind: "monitor",
    inputs: ["valve"],
    sampleTime: 0.1,
    threshold: monitor.summary.figures.threshold,
  });
  expect(await faultcone(["inspect", path("cut.json")])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cut short"),
  });
});
