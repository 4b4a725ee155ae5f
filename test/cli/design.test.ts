import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { median } from "../../src/stats/summary.js";
import { bin, faultcone, scratch, spawned } from "../support/cli.js";
import { expectClose } from "../support/close.js";
import { dataPath, describeWithData, referenceJson, referencePath } from "../support/data.js";

const healthy = [referencePath("vtol-healthy.csv"), "--inputs", "u1,u2"];

/** The columns that `run` prints, by name. An empty cell is NaN. */
async function runColumns(...args) {
  const [header, ...rows] = (await faultcone(["run", ...args])).stdout
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return Object.fromEntries(
    header.map((name, j) => [name, rows.map((row) => (name === "suspect" ? row[j] : Number.parseFloat(row[j])))]),
  );
}

const share = (flags) => flags.filter((flag) => flag === 1).length / flags.length;

test("design --textbook and run give the reference, column for column", async () => {
  const [file, expected] = [scratch(), referenceJson("vtol.expected.json").actuator];
  const sizes = ["--past", "10", "--window", "10", "--horizon", "30", "--hankel-columns", "10"];
  const design = await faultcone([
    "design",
    ...healthy,
    "--estimate",
    "u1,u2",
    ...sizes,
    "--textbook",
    "--json",
    "-o",
    file("m.json"),
  ]);
  const figures = JSON.parse(design.stdout);
  expect(figures).toMatchObject({ degreesOfFreedom: 40, delay: 1 });
  for (const key of ["gammaF2Min", "gammaF2", "gammaZ2Min", "gammaZ2Max", "gammaZ2"])
    expectClose(figures[key], expected[key], 1e-6);
  const columns = await runColumns(file("m.json"), referencePath(expected.record));
  expectClose(columns.statistic.slice(19), expected.detector.robust, 1e-8);
  expectClose(
    columns.u2_estimate.slice(29),
    expected.online.estimate.map((row) => row[1]),
    1e-6,
  );
  expectClose(
    columns.u1_sd.slice(29),
    expected.online.sd.map((row) => row[0]),
    1e-6,
  );
});

test("the summary shows what was chosen, and a monitor takes more data", async () => {
  const file = scratch();
  const first = await faultcone(["design", ...healthy, "--rows", "1-600", "-o", file("a.json")]);
  expect(first.stdout).toMatch(
    /^Result +watches 4 outputs[\s\S]*over 15 samples[\s\S]*Threshold[\s\S]*VARX of order \d+, ridge/,
  );
  const more = ["design", healthy[0], "--rows", "601-", "--add-to", file("a.json")];
  expect((await faultcone([...more, "-o", file("b.json")])).stdout).toMatch(/410 rows, added to 600/);
  expect(await faultcone([...more, "-o", file("a.json")])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/overwrite/),
  });
  expect((await faultcone([...more, "--window", "4"])).stderr).toMatch(/--window cannot be given/);
});

test.each([
  [["--outputs", "y1,yy2"], /Did you mean "y2"/],
  [["--windw", "3"], /Did you mean --window/],
  [["--false-alarm-rate", "often"], /must be a number/],
  [["--detector", "magic"], /"magic"/],
  [["--horizon", "100000"], /from 1 to 1000/],
  [["--rows", "1-9"], /too short/],
  [["--model", referencePath("dc-motor.json")], /--inputs names 2 channels, but the plant has 1/],
  [["--estimate", "y1", "--gamma-f2", "1e-9"], /\[0\.\d+, 1\)/],
])("design %j is refused with status 2, and writes nothing", async (flags, message) => {
  const file = scratch();
  const { status, stdout, stderr } = await faultcone(["design", ...healthy, ...flags, "-o", file("m.json")]);
  expect({ status, stdout, written: existsSync(file("m.json")) }).toEqual({ status: 2, stdout: "", written: false });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test("tune prints Wan's trade-off, in which variance falls as γ_f² grows", async () => {
  const [{ columns, rows }] = JSON.parse(
    (await faultcone(["tune", ...healthy, "--estimate", "u1", "--horizon", "12", "--json"])).stdout,
  ).curves;
  expect(columns).toEqual(["gammaF2", "bias", "variance", "rmse"]);
  expect(rows.at(-1)[2]).toBeLessThan(rows[0][2] / 4);
  expect((await faultcone(["tune", "--model", referencePath("dc-motor.json")])).stdout).toMatch(
    /falseAlarmRate +detectionRate/,
  );
});

test("every command's help has an example, and loads nothing heavy", async () => {
  const top = spawned(["--help"], { env: { ...process.env, NODE_DEBUG: "esm" } });
  expect(top.stderr).toMatch(/commander/);
  expect(top.stderr).not.toMatch(/node_modules\/(zod|ml-matrix|scs-solver|jstat)/);
  const commands = Array.from(top.stdout.matchAll(/^ {2}(\w+) \[options\]/gm), (match) => match[1]);
  expect(commands).toEqual([
    "design",
    "run",
    "evaluate",
    "tune",
    "simulate",
    "modes",
    "inspect",
    "solve",
    "export",
    "demo",
  ]);
  for (const command of commands)
    expect((await faultcone([command, "--help"])).stdout).toMatch(new RegExp(`Examples?:\\n.*faultcone ${command}`));
});

test("a reader that leaves early causes no error", () => {
  const { stderr } = spawnSync("sh", ["-c", '"$0" "$1" demo | head -n 1', process.execPath, bin], { encoding: "utf8" });
  expect(stderr).not.toMatch(/EPIPE|error/i);
});

test("the demo finds its fault, and overwrites nothing", async () => {
  const file = scratch();
  expect((await faultcone(["demo", "-o", file()])).stdout).toMatch(/\n401 +720 +lower +2\.[3-7]/);
  expect((await faultcone(["demo", "-o", file()])).status).toBe(2);
});

describeWithData("on real records", () => {
  test("a bias on the winding process raises alarms and is estimated", async () => {
    const [file, path] = [scratch(), dataPath("daisy/winding.dat")];
    const rows = readFileSync(path, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.trim().split(/\s+/).map(Number));
    for (const row of rows.slice(2000)) row[5] += 1.5;
    writeFileSync(file("biased.dat"), rows.map((row) => row.join(" ")).join("\n"));
    await faultcone(["design", path, "--rows", "1-1500", "--inputs", "1-5", "--estimate", "6", "-o", file("m.json")]);
    const { alarm, c6_estimate: estimate } = await runColumns(file("m.json"), file("biased.dat"), "--rows", "1501-");
    expect(share(alarm.slice(0, 500))).toBeLessThan(0.02);
    expect(share(alarm.slice(500))).toBeGreaterThan(0.9);
    expectClose(median(estimate.slice(500)), 1.5, 0.15);
  });

  test("a validation record need not be transposed too, but training records must agree", async () => {
    const [training, later] = ["d00", "d00_te"].map((name) => dataPath(`tennessee-eastman/${name}.dat`));
    const validated = await faultcone(["design", training, "--transpose", "--validate", later, "--json"]);
    expect(JSON.parse(validated.stdout).heldOutDecisions).toBeGreaterThan(900);
    expect((await faultcone(["design", training, later, "--transpose"])).stderr).toMatch(
      /960 unnamed channels, but .* has 52/,
    );
  });

  test("Tennessee Eastman's fault 1 is flagged, from all 52 channels", async () => {
    const file = scratch();
    await faultcone(["design", dataPath("tennessee-eastman/d00.dat"), "--transpose", "-o", file("m.json")]);
    const { alarm } = await runColumns(file("m.json"), dataPath("tennessee-eastman/d01_te.dat"));
    expect(share(alarm.slice(0, 160))).toBeLessThan(0.03);
    expect(share(alarm.slice(160))).toBeGreaterThan(0.98);
  });
});
