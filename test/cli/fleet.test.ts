import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { verdictOf } from "../report/page.js";
import { faultcone } from "../support/cli.js";
import { folderWith, HEADER, linesOf, tankMonitor, tankRows } from "./run-support.js";

const monitor = await tankMonitor();
const fleetCsv = (machines) => {
  const rows = Object.entries(machines).flatMap(([key, own]) => own.map((row) => [...row, key]));
  return `${HEADER.trim()},machine\n${linesOf(rows.sort((a, b) => a[0] - b[0]))}`;
};
const command = (path, line) => faultcone(line.split(" "), { cwd: path() });
const rowsOf = ({ stdout }, key) => stdout.split("\n").filter((line) => line.endsWith(`,${key}`));

test("a large fleet gets one summary and one report, worst first, and says little else", async () => {
  const machines = Object.fromEntries(
    Array.from({ length: 40 }, (_, m) => [`pump${m}`, tankRows(60, m + 2, (k) => (m === 31 && k > 30 ? 2 : 0))]),
  );
  const path = folderWith(monitor, { "fleet.csv": fleetCsv({ ...machines, late: tankRows(60, 1).slice(57) }) });
  const { status, stderr } = await command(
    path,
    "run monitor.json fleet.csv --by machine --report fleet.html --fail-on-alarm",
  );
  expect(status).toBe(3);
  expect(
    stderr
      .trimEnd()
      .split("\n")
      .map((line) => line.trim().replace(/ +/g, " ")),
  ).toEqual([
    "41 machines, 2403 samples: 1 with a fault, 1 with no verdict, 39 healthy.",
    "machine verdict in alarm last alarm suspect",
    "pump31 fault 54.7% now level",
    "late no verdict",
    "Saved the report fleet.html.",
  ]);
  expect(verdictOf(readFileSync(path("fleet.html"), "utf8"))).toMatch(
    /^A fault shows on 1 of 41 machines, worst on “pump31”/,
  );
});

test("what is wrong with every machine of a large fleet is said only of some", async () => {
  const gappy = (m) => tankRows(40, m).toSpliced(20, 3);
  const path = folderWith(monitor, {
    "fleet.csv": fleetCsv(Object.fromEntries(Array.from({ length: 50 }, (_, m) => [`p${m}`, gappy(m)]))),
  });
  const { stderr } = await command(path, "run monitor.json fleet.csv --by machine");
  expect([stderr.match(/There is a gap/g).length, stderr]).toEqual([15, expect.stringContaining("not listed: 35")]);
});

test("--each designs a monitor for every machine that can have one, and run takes each key's from that folder", async () => {
  const doubled = (rows) => rows.map((row) => row.with(2, 2 * row[2]));
  const path = folderWith(monitor, {
    "healthy.csv": fleetCsv({ small: tankRows(600, 1), "../big": doubled(tankRows(600, 2)), brief: tankRows(3, 3) }),
    "today.csv": fleetCsv({ small: tankRows(80, 4), "../big": doubled(tankRows(80, 5)), stranger: tankRows(80, 6) }),
    "small.csv": fleetCsv({ small: tankRows(80, 4) }),
    "swapped.csv": fleetCsv({ small: doubled(tankRows(80, 5)) }),
    "strangers.csv": fleetCsv({ small: tankRows(30, 4), stranger: tankRows(80, 6) }),
  });
  const design = await command(
    path,
    "design healthy.csv --by machine --each --inputs valve --false-alarm-rate 1e-4 -o monitors",
  );
  expect([design.status, design.stderr]).toEqual([
    2,
    expect.stringMatching(/brief: no monitor.*too short.*Saved 2 monitors/s),
  ]);
  expect(readdirSync(path("monitors"))).toEqual(["%2E.%2Fbig.json", "small.json"]);

  const all = await command(path, "run monitors today.csv --fail-on-alarm");
  expect([all.status, all.stderr]).toEqual([
    0,
    expect.stringMatching(/stranger: It has no monitor.*2 healthy, 1 more not watched/s),
  ]);
  expect(rowsOf(all, "small")).toEqual(rowsOf(await command(path, "run monitors/small.json small.csv"), "small"));
  expect(rowsOf(all, "../big")).toHaveLength(80);
  expect((await command(path, "run monitors swapped.csv --fail-on-alarm")).status).toBe(3);
  expect((await command(path, "run monitors strangers.csv --fail-on-alarm")).status).toBe(4);
  expect((await command(path, "run monitors small.csv -o monitors/small.json")).stderr).toContain("would overwrite");
  expect((await command(path, "run monitors small.csv --by none")).stderr).toContain("is a folder of monitors");
  expect((await command(path, "design small.csv --each --by none")).stderr).toContain("--each needs");
});

test("monitors that differ share one table, whose cells are empty where a machine's has no such column", async () => {
  const plain = await tankMonitor({ estimate: undefined, horizon: undefined, ignore: "flow" });
  const path = folderWith(monitor, {
    "b.json": JSON.stringify(plain),
    "a.csv": fleetCsv({ monitor: tankRows(30, 2), b: tankRows(30, 3) }),
  });
  const result = await command(path, "run . a.csv --by machine --format jsonl");
  const [first, second] = result.stdout.trim().split("\n").slice(-2).map(JSON.parse);
  expect([first.threshold, second.threshold]).toEqual(
    [monitor, plain].map((own) => expect.closeTo(own.toJSON().detector.threshold)),
  );
  expect([first.level_sd > 0, second.level_sd]).toEqual([true, null]);
});
