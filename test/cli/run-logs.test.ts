/** `run` on logs that are awkward: undecided, growing, remembered, in several files or of several machines. */
import { spawnSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/stats/random.js";
import { bin, faultcone } from "../support/cli.js";
import { folderWith, HEADER, linesOf, tankMonitor, tankRows } from "./run-support.js";

const monitor = await tankMonitor({ estimate: undefined });
const rounded = (rows) => rows.map((row) => row.map((x, j) => (j ? x.toFixed(3) : x)));
const [healthy, other] = [rounded(tankRows(300, 2)), rounded(tankRows(300, 3))];
const faulty = rounded(tankRows(300, 2, (k) => (k >= 200 ? 2 : 0)));
const csvOf = (rows) => HEADER + linesOf(rows);
const longOf = (rows) =>
  `time,tag,value\n${linesOf(rows.flatMap(([time, ...row]) => row.flatMap((x, j) => (x === "" ? [] : [[time, HEADER.trim().split(",")[j + 1], x]]))))}`;

const stored = (name) => new URL(`../fixtures/stored/1/${name}.monitor.json`, import.meta.url);
const run = (path, args, input = "") => faultcone(["run", "monitor.json", ...args], { cwd: path(), input });
const runOn = (content, ...args) => run(folderWith(monitor, { "log.csv": content }), ["log.csv", ...args]);
const linesIn = ({ stdout }) => stdout.trimEnd().split("\n").slice(1);
const alone = async (rows, label = "") => linesIn(await runOn(csvOf(rows))).map((line) => line + label);

describe("no verdict is not a pass", () => {
  const holed = (rows, until) => rows.map((row, k) => (k < until && k % 8 > 1 ? [row[0], "", "", ""] : row));

  test("with most rows undecided the status is 4, and the summary and the report say why", async () => {
    const path = folderWith(monitor, { "log.csv": csvOf(holed(healthy, 200)) });
    const { status, stderr } = await run(path, ["log.csv", "--fail-on-alarm", "--report", "run.html"]);
    const why = "No decision on 203 of 300 rows: 2 while the window first filled, 201 for bad samples or gaps.";
    expect([status, stderr]).toEqual([4, expect.stringContaining(why)]);
    expect(readFileSync(path("run.html"), "utf8")).toMatch(new RegExp(`<title>No verdict.*${why}`, "s"));
  });

  test.each([
    ["too short a record", healthy.slice(0, 5), 4],
    ["fewer than half undecided", holed(healthy, 120), 0],
    ["an alarm among few decisions", holed(faulty, 200), 3],
    ["a fault, newest first", faulty.toReversed(), 3],
  ])("%s", async (_, rows, status) => {
    expect((await runOn(csvOf(rows), "--fail-on-alarm")).status).toBe(status);
  });
});

test("a long table and a newest-first one give the plain log's results, from a file or a feed", async () => {
  const expected = await alone(faulty);
  for (const text of [longOf(faulty), csvOf(faulty.toReversed())]) {
    expect(linesIn(await runOn(text))).toEqual(expected);
    expect(linesIn(await run(folderWith(monitor), ["-"], text))).toEqual(expected);
  }
});

test("--skip keeps the row numbers, and no window reaches across it", async () => {
  const cells = linesIn(await runOn(csvOf(healthy), "--skip", "11-20", "--skip", "31-")).map((line) => line.split(","));
  expect(cells.map(([sample, , statistic]) => (statistic ? Number(sample) : 0)).filter(Boolean)).toEqual([
    8, 9, 10, 24, 25, 26, 27, 28, 29, 30,
  ]);
});

describe("a monitor remembers how its healthy log was read", () => {
  const design = async (files, ...flags) => {
    const path = folderWith({}, files);
    const { status, stderr } = await faultcone(
      ["design", "healthy", "--past", "2", "--window", "3", "-o", "monitor.json", ...flags],
      { cwd: path() },
    );
    expect(status, stderr).toBe(0);
    return path;
  };

  test("its grid and codes, over several runs too", async () => {
    const changes = (rows) => rows.map((row, k) => (k % 10 ? row.with(1, "") : row)).with(50, rows[50].with(2, -9999));
    const held = other.map((row, k) => row.with(1, other[k - (k % 10)][1])).with(50, other[50].with(2, "NaN"));
    const today = changes(other);
    const files = { healthy: longOf(changes(healthy)), a: longOf(today.slice(0, 105)), b: longOf(today.slice(105)) };
    const path = await design(files, "--inputs", "valve", "--resample", "100ms", "--missing", "-9999");
    const expected = linesIn(await run(path, ["-", "--resample", "none"], csvOf(held)));
    const whole = await run(path, ["-"], longOf(today));
    expect([linesIn(whole), whole.stderr]).toEqual([
      expected,
      expect.stringContaining("--resample 100ms --missing -9999"),
    ]);
    const parts = [await run(path, ["a", "--state", "s"]), await run(path, ["b", "--state", "s"])];
    expect(parts.flatMap(linesIn)).toEqual(expected);
  });

  test("its layout, for the files that need it", async () => {
    const plain = (rows) => linesOf(rows.map((row) => row.slice(1)));
    const turned = (rows) => linesOf([1, 2, 3].map((j) => rows.map((row) => row[j])));
    const path = await design({ healthy: turned(healthy), a: turned(other), b: plain(other) }, "--transpose");
    const lines = linesIn(await run(path, ["a"]));
    expect([lines.length, lines]).toEqual([300, linesIn(await run(path, ["b"]))]);
  });

  test("in a stored file, with the unit of its cells", async () => {
    const path = folderWith({});
    copyFileSync(stored("resampled"), path("monitor.json"));
    const watts = "time,power,speed\n0,1000 W,5\n10,1010 W,-9999\n20,990 W,5.1\n50,1020 W,4.9\n60,1000 W,5\n";
    const [first, second] = [
      await run(path, ["-"], watts),
      await run(
        path,
        ["-"],
        watts.replace(/(\d+) W/g, (_, x) => `${x / 1000} kW`),
      ),
    ];
    expect(linesIn(first).map((line) => line.at(-1))).toEqual(["0", "1", "1", "0", "0", "0", "0"]);
    expect(linesIn(second)).toEqual(linesIn(first));
  });

  test("the counter that showed its gaps", async () => {
    const counted = (rows, lost) =>
      `a,b,frame_seq\n${linesOf(rows.map((row, k) => [row[2], row[3], 5 * (k + Number(k >= lost))]))}`;
    const path = await design({ healthy: counted(healthy, 300), today: counted(other, 100) });
    expect((await run(path, ["today"])).stderr).toContain("gap of 10 before row 101");
  });

  test("and one that was told to watch a clock still does", async () => {
    const stamped = (rows) =>
      `t_stamp,a,b\n${linesOf(rows.map((row, k) => [1740981600000 + 100 * k, row[2], row[3]]))}`;
    const path = await design({ healthy: stamped(healthy), today: stamped(other) }, "--outputs", "t_stamp,a,b");
    const { status, stdout } = await run(path, ["today"]);
    expect([status, stdout.split("\n").length, stdout.slice(0, 17)]).toEqual([0, 302, "sample,statistic,"]);
  });
});

describe("several files", () => {
  test("are one record where they join in time, and else each gives what it would alone", async () => {
    const files = { a: csvOf(faulty.slice(0, 100)), b: csvOf(faulty.slice(100)), "=c": csvOf(other) };
    const result = await run(folderWith(monitor, files), ["a", "b", "=c"]);
    const joined = (await alone(faulty)).map((line, k) =>
      k < 100 ? `${line},a` : `${line.replace(/^\d+/, String(k - 99))},b`,
    );
    expect(linesIn(result)).toEqual([...joined, ...(await alone(other, ",'=c"))]);
    expect(result.stdout).toMatch(/^sample,.*,bad_data,failed_sensors,suspects,alike,file\n/);
    expect(result.stderr.match(/^\S+: \d+ samples/gm)).toEqual(["a: 100 samples", "b: 200 samples", "=c: 300 samples"]);
  });

  test("may lie wholly outside --from, with a warning", async () => {
    const path = folderWith(monitor, { a: csvOf(healthy.slice(0, 100)), b: csvOf(healthy.slice(100)) });
    const result = await run(path, ["a", "b", "--from", "20"]);
    expect([linesIn(result).length, result.stderr]).toEqual([100, expect.stringContaining("--from 20 holds none")]);
  });

  test("never share a block, and one too short for a block is no all-clear", async () => {
    const vibration = JSON.parse(readFileSync(stored("subspace"), "utf8"));
    const { block } = vibration.detector;
    const random = new Random(1);
    const part = (rows) =>
      `${vibration.outputs}\n${linesOf(Array.from({ length: rows }, () => vibration.outputs.map(() => random.normal().toFixed(3))))}`;
    const path = folderWith(vibration, { a: part(block - 100), b: part(block + 200) });
    const [first] = linesIn(await run(path, ["b"]));
    expect(linesIn(await run(path, ["a", "b"]))).toEqual([`${first},b`]);
    const short = await run(path, ["a", "a", "--fail-on-alarm"]);
    expect([short.status, short.stderr]).toEqual([
      4,
      expect.stringContaining(`${block - 100} samples in an unfinished block`),
    ]);
  });
});

test("--by gives each key the rows that it would get alone, in the order of the input, and keeps a state for each", async () => {
  const fleet = (from, to) =>
    `${HEADER.trim()},machine\n${linesOf(
      faulty.slice(from, to).flatMap((row, k) => [
        [...row, "007"],
        [...other[from + k], "008"],
      ]),
    )}`;
  const path = folderWith(monitor, { all: fleet(0, 300), a: fleet(0, 90), b: fleet(90, 300) });
  const [first, second] = [await alone(faulty, ",007"), await alone(other, ",008")];
  const expected = first.flatMap((line, k) => [line, second[k]]);
  const by = ["--by", "machine"];
  expect(linesIn(await run(path, ["all", ...by]))).toEqual(expected);
  const parts = [await run(path, ["a", ...by, "--state", "s"]), await run(path, ["b", ...by, "--state", "s"])];
  expect(parts.flatMap(linesIn)).toEqual(expected);
  expect((await run(path, ["-", "--state", "s"], csvOf(other))).stderr).toContain("s was saved with --by");

  const design = await faultcone(["design", "all", ...by, "--skip", "201-", "--past", "2", "-o", "monitor.json"], {
    cwd: path(),
  });
  expect(design.stdout).toMatch(/400 rows/);
  expect((await run(path, ["a"])).stdout).toMatch(/^sample,.*,machine\n1,.*,007\n1,.*,008\n/);
});

describe("a half-written last line", () => {
  const cut = csvOf(healthy.slice(0, 100)).slice(0, -4);

  test("waits for the next run under --state", async () => {
    const path = folderWith(monitor, { "log.csv": cut });
    const first = await run(path, ["log.csv", "--state", "s"]);
    expect(first.stderr).toContain("Line 101 has no line end yet");
    expect((await run(path, ["log.csv", "--state", "s", "--rows", "100-"])).status).toBe(0);
    writeFileSync(path("log.csv"), csvOf(healthy));
    const second = await run(path, ["log.csv", "--state", "s", "--rows", "100-"]);
    expect([first, second].flatMap(linesIn)).toEqual(await alone(healthy));
  });

  test("is otherwise bad data, unlike a whole one that only lacks its line end", async () => {
    const result = await runOn(cut);
    expect([linesIn(result)[99], result.stderr]).toEqual([
      expect.stringMatching(/^100,9.9,.*,0,,0,1,,,$/),
      expect.stringContaining("no line end"),
    ]);
    expect(linesIn(await runOn(csvOf(healthy).trimEnd()))).toEqual(await alone(healthy));
  });
});

describe("a disk that fills up", () => {
  const limited = (path, command) =>
    spawnSync("sh", ["-c", `ulimit -f 1; exec "$0" "$1" ${command}`, process.execPath, bin], {
      cwd: path(),
      encoding: "utf8",
    });

  test("changes neither the results nor the state, if only the state is too large", async () => {
    const path = folderWith(await tankMonitor({ window: 30 }), {
      a: csvOf(healthy.slice(0, 99)),
      b: csvOf(healthy.slice(99, 101)),
    });
    await run(path, ["a", "-o", "out", "--state", "s"]);
    const contents = () => readdirSync(path()).map((name) => readFileSync(path(name), "utf8"));
    const before = contents();
    const { status, stderr } = limited(path, "run monitor.json b -o out --state s");
    expect([status, stderr, contents()]).toEqual([2, expect.stringContaining("Cannot write s"), before]);
  });

  test("is reported when it cuts stdout short", () => {
    const { status, stderr } = limited(folderWith(monitor), "inspect monitor.json --json > out");
    expect([status, stderr]).toEqual([2, expect.stringContaining("Cannot write to stdout")]);
  });
});
