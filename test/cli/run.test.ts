import { spawnSync } from "node:child_process";
import { closeSync, linkSync, openSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { parseRecord } from "faultcone";
import { describe, expect, test } from "vitest";
import { bin, faultcone, spawned } from "../support/cli.js";
import { folderWith, HEADER, linesOf, tankMonitor, tankRows } from "./run-support.js";

const monitor = await tankMonitor();
/** This one bridges nothing, and remembers no more than its windows. */
const published = await tankMonitor({ textbook: true, estimator: "tracking" });
const rows = tankRows(400, 2, (k) => (k >= 300 ? 2 : 0));
const csv = HEADER + linesOf(rows);

const run = (path, args, options = {}) => faultcone(["run", "monitor.json", ...args], { cwd: path(), ...options });
const runOn = (content, ...args) => run(folderWith(monitor, { "log.csv": content }), ["log.csv", ...args]);
const cellsOf = (text) =>
  text
    .trimEnd()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));

/** The clean record's run, made once. */
const plain = (() => {
  let made: ReturnType<typeof runOn>;
  return async () => (made ??= await runOn(csv));
})();

describe("results", () => {
  test("are the library's, a row for each sample, under the agreed names", async () => {
    const { stdout, stderr, status } = await plain();
    expect([status, stdout.split("\n")[0]]).toEqual([
      0,
      "sample,time,statistic,threshold,alarm,suspect,level_estimate,level_sd,out_of_range,bad_data,failed_sensors,suspects,alike",
    ]);
    const result = monitor.run(await parseRecord(csv));
    const { estimate, sd } = result.estimates.level;
    const columns = [
      result.sample,
      result.time,
      result.statistic,
      rows.map(() => result.threshold),
      result.alarm,
      result.suspect,
      estimate,
      sd,
      result.outOfRange,
      result.badData,
      result.failedSensors,
      result.suspects,
      result.alike,
    ];
    const shown = (value) =>
      typeof value === "string" ? value : Number.isNaN(value) ? "" : String(Number(value.toPrecision(10)));
    expect(cellsOf(stdout)).toEqual(rows.map((_, k) => columns.map((column) => shown(column[k]))));
    expect(stderr).toMatch(
      /^400 samples;.*\n.*start +end +suspect +size +change\n +301 \(30\) +\d+ \(.*\) +level.* (1\.9|2)/,
    );
  });

  test("are the same from stdin, gzip, JSON Lines, and reordered columns in another case", async () => {
    const path = folderWith(monitor, { "log.gz": gzipSync(csv) });
    const objects = rows.map(
      ([time, valve, level, flow]) => `${JSON.stringify({ flow, time, level, valve, state: "on" })}\n`,
    );
    const reordered = `Flow;LEVEL;valve;Time;note\n${linesOf(rows.map((row) => `${row.toReversed().join(";")};ok`))}`;
    const expected = (await plain()).stdout;
    expect((await run(path, ["log.gz"])).stdout).toBe(expected);
    for (const input of [csv, objects.join(""), reordered])
      expect((await run(path, ["-"], { input })).stdout).toBe(expected);
    expect((await run(path, ["-", "--names", HEADER.trim()], { input: linesOf(rows) })).stdout).toBe(expected);
  });

  test("as JSON Lines hold the same cells, with null for what is not known", async () => {
    const path = folderWith(monitor, { "log.csv": csv });
    expect((await run(path, ["log.csv", "-o", "out.jsonl"])).stdout).toBe("");
    const objects = readFileSync(path("out.jsonl"), "utf8")
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(objects[0]).toMatchObject({ sample: 1, statistic: null, suspect: null });
    expect(objects.map((row) => Object.values(row).map((value) => String(value ?? "")))).toEqual(
      cellsOf((await plain()).stdout),
    );
  });

  test("keep the file's row numbers under --rows, and --fail-on-alarm tells whether any is in alarm", async () => {
    const quiet = await runOn(csv, "--rows", "101-200", "--fail-on-alarm");
    expect([quiet.status, cellsOf(quiet.stdout).map(([sample]) => Number(sample))]).toEqual([
      0,
      rows.slice(100, 200).map((_, k) => 101 + k),
    ]);
    expect((await runOn(csv, "--fail-on-alarm")).status).toBe(3);
  });

  test("keep a name that a spreadsheet would run as text", async () => {
    const path = folderWith(await tankMonitor({}, "=SUM(1,2)"), { "log.csv": csv.replace("level", '"=SUM(1,2)"') });
    const { stdout } = await run(path, ["log.csv"]);
    expect(stdout).toContain(`"'=SUM(1,2)_estimate"`);
    expect(stdout).toContain(`,1,"'=SUM(1,2)",`);
  });

  test("close with a short summary however many episodes there are", async () => {
    const { stderr } = await runOn(HEADER + linesOf(tankRows(3000, 3, (k) => (k % 100 === 50 ? 3 : 0))));
    expect(stderr).toMatch(/in 3\d episodes/);
    expect(stderr.split("\n").length).toBeLessThan(17);
  });
});

describe("trouble in the record", () => {
  test.each([
    ["a marker", rows.with(99, rows[99].with(2, "Bad")), '1 in "level"'],
    ["text", rows.with(99, rows[99].with(2, "1.2.3")), 'Row 100 of "level" is "1.2.3"'],
    ["a short line", rows.with(99, [1, 2]), "Line 101 is malformed"],
    ["noise", rows.with(99, ["\x00\x1b[2J??x"]), "Line 101 is malformed"],
    ["a gap", rows.map((row, k) => row.with(0, row[0] + (k >= 99 ? 50 : 0))), "gap of 50.1 s before row 100"],
  ])("%s marks the rows that it touches, and later ones are as if it had been good", async (_, spoiled, warning) => {
    const path = folderWith(published, { clean: csv, spoiled: HEADER + linesOf(spoiled) });
    const { stdout, stderr, status } = await run(path, ["spoiled"]);
    const [clean, cells] = [cellsOf((await run(path, ["clean"])).stdout), cellsOf(stdout)];
    expect([status, cells.length, cells[99][2], cells[99].at(-1), cells[98]]).toEqual([0, 400, "", "1", clean[98]]);
    for (let k = 130; k < 400; k++) {
      expect(cells[k].at(-1)).toBe("0");
      for (const j of [2, 6, 7]) expect(cells[k][j] / clean[k][j]).toBeCloseTo(1, 6);
    }
    expect(stderr).toContain(warning);
    expect(stderr).not.toContain("\x1b");
  });

  test("another rate than the design's is reported once, and is not taken for gaps", async () => {
    const { stderr } = await runOn(HEADER + linesOf(rows.map((row) => row.with(0, 10 * row[0]))));
    expect(stderr.match(/^warning.*/gm)).toEqual([expect.stringMatching(/rate is 1 Hz.*designed for 10 Hz/)]);
  });
});

describe("refusals have status 2, one line, and leave the files as they were", () => {
  const stored = JSON.stringify(monitor);
  test.each([
    ["an unknown channel", { "log.csv": csv.replace("level", "levle") }, [], 'Did you mean "levle"'],
    ["no header", { "log.csv": linesOf(rows) }, [], "--names"],
    [
      "a channel of words",
      { "log.csv": HEADER + linesOf(rows.map((row) => row.with(2, "plenty"))) },
      [],
      '"level" holds no numbers',
    ],
    ["a failure late in the file", { "log.csv": `${csv.repeat(9)}time,level,valve,flow\n` }, [], "second header"],
    ["a monitor cut short", { "monitor.json": stored.slice(0, 999) }, [], "cut short"],
    ["a newer monitor", { "monitor.json": JSON.stringify({ ...monitor.toJSON(), version: 99 }) }, [], "newer"],
    ["a damaged state", { "old.state": "{" }, ["--state", "old.state"], "damaged"],
    ["a state in no folder", {}, ["--state", "nowhere/pump.state"], "no such file or folder"],
    ["one file for two outputs", {}, ["--state", "./out.csv"], "would overwrite"],
    ["an unknown format", {}, ["--format", "xml"], "csv, jsonl"],
  ])("%s", async (_, files, args, message) => {
    const path = folderWith(monitor, { "log.csv": csv, "out.csv": "before", ...files });
    const names = readdirSync(path());
    const { status, stderr } = await run(path, ["log.csv", "-o", "out.csv", ...args]);
    expect([status, stderr.match(/^(?!warning).+/gm)]).toEqual([2, [expect.stringContaining(message)]]);
    expect([readFileSync(path("out.csv"), "utf8"), readdirSync(path())]).toEqual(["before", names]);
  });

  test("an output that is an input, under any name", async () => {
    const path = folderWith(monitor, { "log.csv": csv });
    symlinkSync("log.csv", path("soft.csv"));
    linkSync(path("log.csv"), path("hard.csv"));
    for (const output of ["soft.csv", "hard.csv", "monitor.json"])
      expect((await run(path, ["log.csv", "-o", output])).status).toBe(2);
    const stdin = openSync(path("log.csv"), "r");
    expect(spawned(["run", "monitor.json", "-", "-o", "log.csv"], { cwd: path(), stdio: [stdin] }).stderr).toContain(
      "the file on stdin",
    );
    closeSync(stdin);
    expect(readFileSync(path("log.csv"), "utf8")).toBe(csv);
  });

  test("a disk with no room", () => {
    const path = folderWith(monitor, { "log.csv": csv, "out.csv": "before" });
    const command = [
      "-c",
      'ulimit -f 8; exec "$@"',
      "sh",
      process.execPath,
      bin,
      "run",
      "monitor.json",
      "log.csv",
      "-o",
      "out.csv",
    ];
    const { status, stderr } = spawnSync("sh", command, { cwd: path(), encoding: "utf8" });
    expect([status, stderr]).toEqual([2, expect.stringContaining("Cannot write out.csv")]);
    expect([readFileSync(path("out.csv"), "utf8"), readdirSync(path()).length]).toEqual(["before", 3]);
  });
});
