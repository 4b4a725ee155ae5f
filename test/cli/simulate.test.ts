import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { simulate } from "faultcone";
import { expect, test } from "vitest";
import { faultcone, scratch } from "../support/cli.js";
import { referenceJson, referencePath } from "../support/data.js";
import { rowsOf } from "../support/plants.js";

const motor = referencePath("dc-motor.json");
const cells = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => line.split(","));

test("writes exactly the library's record", async () => {
  const flags = "--samples 20 --seed 4 --input 1 --excitation 2 --feedback -0.5 --initial-state 3,0 --noise uniform";
  const fault = ["--fault", "torque:sine:size=2,period=8,start=5,end=15", "--fault", "angle:stuck:start=18"];
  const { stdout, status } = await faultcone(["simulate", "--model", motor, ...flags.split(" "), ...fault]);
  const record = simulate(referenceJson("dc-motor.json"), {
    ...{ samples: 20, seed: 4, input: 1, excitation: 2, feedback: -0.5, initialState: [3, 0], noise: "uniform" },
    faults: [
      { fault: "torque", shape: "sine", size: 2, period: 8, start: 5, end: 15 },
      { fault: "angle", shape: "stuck", start: 18 },
    ],
  });
  expect(status).toBe(0);
  expect(cells(stdout)).toEqual([["voltage", "angle"], ...rowsOf(record).map((row) => row.map(String))]);
});

test("takes inputs from a record, and adds time and the truth", async () => {
  const path = scratch();
  writeFileSync(path("lag.json"), JSON.stringify({ A: 0.5, B: 1, C: 1, Q: 0, R: 0, sampleTime: 0.4 }));
  writeFileSync(path("u.csv"), "other,u1\n9,1\n7,0\n8,2.5\n5,0\n");
  const args = ["--input-record", path("u.csv"), "--fault", "y1:ramp:size=10,start=3", "--truth"];
  const { stdout } = await faultcone(["simulate", "--model", path("lag.json"), ...args]);
  expect(stdout).toBe("time,u1,y1,y1_fault\n0,1,0,0\n0.4,0,1,0\n0.8,2.5,10.5,10\n1.2,0,22.75,20\n");
});

test("a simulated fault is found by a monitor designed from the same plant", async () => {
  const path = scratch();
  const fault = ["--fault", "torque:step:size=0.1,start=101"];
  await faultcone(["simulate", "--model", motor, "--samples", "200", "--input", "1", ...fault, "-o", path("log.csv")]);
  const design = await faultcone(["design", "--model", motor, "--reference-fault", "torque=0.1", "-o", path("m.json")]);
  expect(design.stdout).toMatch(/torque: a step of [\d.]+ after \d+ samples/);
  const [header, ...rows] = cells((await faultcone(["run", path("m.json"), path("log.csv")])).stdout);
  const suspects = rows.map((row) => row[header.indexOf("suspect")]);
  expect(suspects.slice(0, 100).filter(Boolean).length).toBeLessThan(10);
  expect(new Set(suspects.slice(115))).toEqual(new Set(["torque"]));
});

test.each([
  [["--fault", "torque"], /step, ramp, sine or stuck/],
  [["--fault", "torque:step:height=1"], /must be size, start, end or period/],
  [["--fault", "torqe:step:size=1"], /Did you mean "torque"/],
  [["--noise", "pink"], /noise.*"pink"/],
])("refuses %j and keeps the file that was there", async (args, message) => {
  const path = scratch();
  writeFileSync(path("out.csv"), "kept");
  const { status, stderr } = await faultcone(["simulate", "--model", motor, ...args, "-o", path("out.csv")]);
  expect([status, readFileSync(path("out.csv"), "utf8"), readdirSync(path())]).toEqual([2, "kept", ["out.csv"]]);
  expect(stderr).toMatch(message);
});
