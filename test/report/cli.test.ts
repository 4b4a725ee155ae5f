import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { faultcone, scratch } from "../support/cli.js";
import { oscillators, THREE_MODES } from "../support/oscillators.js";
import { altered, process3 } from "../support/records.js";
import { chartsOf, csvOf, timelineOf, verdictOf } from "./page.js";

/** A folder with a healthy log, a faulty one and a monitor, and the command run inside it. */
async function workplace() {
  const path = scratch();
  const run = (line, options = {}) => faultcone(line.split(" "), { cwd: path(), ...options });
  writeFileSync(path("healthy.csv"), csvOf(process3(1, 1500)));
  writeFileSync(path("today.csv"), csvOf(altered(process3(2, 500), "b", (value, k) => value + (k >= 300 ? 4 : 0))));
  expect((await run("design healthy.csv -o monitor.json")).status).toBe(0);
  return { path, run, read: (name) => readFileSync(path(name), "utf8") };
}

test("each command writes its page, and prints what it would without one", async () => {
  const { path, run, read } = await workplace();
  writeFileSync(path("deck.csv"), csvOf(oscillators(THREE_MODES, { samples: 8000 })));
  const verdicts = {
    "design healthy.csv --json": /^The monitor is ready/,
    "run monitor.json today.csv": /^A fault shows from sample 30\d to the end of the record, and points to “b”/,
    "tune healthy.csv --false-alarm-rate 0.03": /^At 3% false alarms/,
    "modes deck.csv": /^The record shows 3 modes/,
  };
  for (const [line, verdict] of Object.entries(verdicts)) {
    const { status, stdout, stderr } = await run(`${line} --report page.html`);
    expect([status, stdout], stderr).toEqual([0, (await run(line)).stdout]);
    expect(verdictOf(read("page.html"))).toMatch(verdict);
  }
  expect(readdirSync(path()).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});

test("a feed that is resumed is reported with its own sample numbers, and still fails on an alarm", async () => {
  const { run, read } = await workplace();
  const line = "run monitor.json - --state feed.state --fail-on-alarm --report page.html";
  await run(line, { input: read("today.csv") });
  expect((await run(line, { input: read("today.csv") })).status).toBe(3);
  expect(timelineOf(read("page.html")).extent).toEqual([501, 1000]);
  expect([...chartsOf(read("page.html")).keys()]).toEqual(expect.arrayContaining(["a", "b", "c"]));
});

test("a report never replaces an input or another output, and a bad place is refused before the work", async () => {
  const { path, run, read } = await workplace();
  symlinkSync("healthy.csv", path("link.html"));
  const before = [read("healthy.csv"), read("monitor.json")];
  const refusals = {
    "design healthy.csv --report link.html": /would overwrite the input healthy.csv/,
    "tune healthy.csv --report healthy.csv": /would overwrite/,
    "modes healthy.csv --report healthy.csv": /would overwrite/,
    "run monitor.json today.csv --report monitor.json": /would overwrite/,
    "run monitor.json today.csv -o new.csv --report new.csv": /the other output/,
    "run monitor.json today.csv -o new.csv --report nowhere/page.html": /nowhere/,
    "design healthy.csv --report --json": /needs a file name/,
  };
  for (const [line, message] of Object.entries(refusals)) {
    expect(await run(line), line).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
  }
  expect([read("healthy.csv"), read("monitor.json"), existsSync(path("new.csv"))]).toEqual([...before, false]);
});

test("a run that fails leaves the previous report as it was", async () => {
  const { path, run, read } = await workplace();
  writeFileSync(path("page.html"), "yesterday");
  writeFileSync(path("other.csv"), "x,y\n1,2\n");
  expect((await run("run monitor.json other.csv --report page.html")).status).toBe(2);
  expect(read("page.html")).toBe("yesterday");
});
