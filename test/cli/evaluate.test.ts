import { readFileSync } from "node:fs";
import { designMonitor, evaluateMonitor } from "faultcone";
import { expect, test } from "vitest";
import { csvOf } from "../codegen/compile.js";
import { faultcone } from "../support/cli.js";
import { altered, tankLog } from "../support/records.js";
import { folderWith } from "./run-support.js";

const monitor = await designMonitor(tankLog(1, 2000), { inputs: "u", falseAlarmRate: 1e-4 });
const during = (k, from, to) => k >= from - 1 && k < to;
/** Event 1 is a bias on b that starts ten rows late, and event 2 leaves no trace. Rows 701–720 have a fault with no label. */
const log = {
  ...altered(tankLog(2, 1000), "b", (x, k) => x + (during(k, 211, 300) || during(k, 701, 720) ? 2 : 0)),
  event: Array.from({ length: 1000 }, (_, k) =>
    during(k, 201, 300) ? 1 : during(k, 501, 550) ? 2 : k >= 900 ? NaN : 0,
  ),
};
const inFolder = (files) => {
  const path = folderWith(
    monitor,
    Object.fromEntries(Object.entries(files).map(([name, columns]) => [name, csvOf(columns).replaceAll("NaN", "")])),
  );
  return Object.assign((...args) => faultcone(args, { cwd: path() }), { path });
};

test("the scores are those of the definitions", () => {
  const score = evaluateMonitor(monitor, log, { labels: "event" });
  const { alarm } = monitor.run(log);
  const healthy = [...alarm].filter((_, k) => during(k, 1, 200) || during(k, 321, 500) || during(k, 571, 900));
  expect([score.healthyRows, score.falseAlarms]).toEqual([710, healthy.filter((flag) => flag === 1).length / 710]);
  expect(score.falseAlarms).toBeGreaterThan(20 / 710);
  expect(score).toMatchObject({
    found: 1,
    detection: 0.45,
    medianDelay: 10,
    undecided: alarm.filter(Number.isNaN).length,
  });
  expect(score.events).toMatchObject([
    { label: 1, start: 201, end: 300, detection: 0.9, delay: 10, suspects: [{ name: "b", share: 1 }] },
    { label: 2, rows: 50, detection: 0, delay: undefined, suspects: [] },
  ]);
});

test("under one flag, each stretch is an event; what cannot be labels is refused", () => {
  const flagged = altered(log, "event", (label) => Math.min(1, label));
  expect(evaluateMonitor(monitor, flagged, { labels: "event" }).events.map(({ start }) => start)).toEqual([201, 501]);
  expect(() =>
    evaluateMonitor(
      monitor,
      altered(log, "event", () => 0.5),
      { labels: "event" },
    ),
  ).toThrow(/row 1 of "event" is 0.5/);
  expect(() => evaluateMonitor(monitor, log, { labels: "a" })).toThrow(/does not watch/);
});

test("evaluate prints them, with no warning about the labels", async () => {
  const command = inFolder({ "log.csv": log });
  const { stdout, stderr } = await command("evaluate", "monitor.json", "log.csv", "--labels", "event");
  expect(stderr).toBe("");
  expect(stdout).toMatch(/Events found +1 of 2[\s\S]*1 +201-300 +90% +10 +b 100%\n2 +501-550 +0% +missed/);
  const json = JSON.parse(
    (await command("evaluate", "monitor.json", "log.csv", "--labels", "event", "--recovery", "0", "--json")).stdout,
  );
  expect(json.healthyRows).toBe(750);
});

test("run names a sensor that is dead all day, does without it under --ignore, and gives --expected", async () => {
  const { a: _, ...without } = tankLog(2, 300);
  const command = inFolder({ "dead.csv": altered(tankLog(2, 300), "a", () => NaN), "without.csv": without });
  const dead = await command("run", "monitor.json", "dead.csv", "--fail-on-alarm", "--report", "dead.html");
  expect([dead.status, dead.stdout.trimEnd().split(",").at(-3)]).toEqual([3, "a"]);
  expect(readFileSync(command.path("dead.html"), "utf8")).toContain("“a”, which is dead or frozen");
  const { status, stdout, stderr } = await command(
    "run",
    "monitor.json",
    "without.csv",
    "--fail-on-alarm",
    "--ignore",
    "a",
    "--expected",
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining("Ignored, and so not watched: a.")]);
  expect(stdout).toMatch(/^[^\n]*,failed_sensors,suspects,alike,a_expected,b_expected,c_expected\n/);
  expect(Math.abs(stdout.trimEnd().split(",").at(-3) - tankLog(2, 300).a.at(-1))).toBeLessThan(0.2);
});

test("an alarm from the first decision on gives a command that works, and the report draws what was expected", async () => {
  const command = inFolder({ "new day.csv": altered(tankLog(2, 1000), "b", (x) => x + 1) });
  const { stderr } = await command("run", "monitor.json", "new day.csv", "--report", "run.html");
  expect(stderr).toMatch(
    /first decision on, mostly on "b".*: faultcone design 'new day.csv' --add-to monitor.json -o wider.json\n/,
  );
  expect(readFileSync(command.path("run.html"), "utf8")).toMatch(
    /Measured against expected.*<b>b<\/b><span>A lasting change.*"reference"/s,
  );
  await command("design", "new day.csv", "--add-to", "monitor.json", "-o", "wider.json");
  expect((await command("run", "wider.json", "new day.csv", "--fail-on-alarm")).status).toBe(0);
});
