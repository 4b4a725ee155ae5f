import { execFileSync } from "node:child_process";
import { createWriteStream, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { folderWith, HEADER, linesOf, startRun, tankMonitor, tankRows, until } from "../cli/run-support.js";
import { faultcone } from "../support/cli.js";

const monitor = await tankMonitor({ onDelay: 3, offDelay: 3 });
const rows = tankRows(120, 2, (k) => (k >= 58 ? 2 : 0));
const csvOf = (part) => HEADER + linesOf(part);
const run = (path, input, ...args) => faultcone(["run", "monitor.json", "-", ...args], { cwd: path(), input });
const withoutHeader = (text) => text.slice(text.indexOf("\n") + 1);
const savedSample = (path) =>
  existsSync(path("state")) ? JSON.parse(readFileSync(path("state"), "utf8")).position.sample : 0;
/** Rows with no time, so that they can be repeated. */
const block = linesOf(tankRows(1000, 4).map((row) => row.slice(1)));

describe("a live feed", () => {
  const json = ([time, valve, level, flow]) => `${JSON.stringify({ time, valve, level, flow })}\n`;
  test.each([
    ["CSV", HEADER, (row) => `${row}\n`],
    ["CSV with decimal commas and CR", "time;valve;level;flow\r", (row) => `${row.join(";").replaceAll(".", ",")}\r`],
    ["JSON Lines", "", json],
  ])("in %s gets each row's result before the next row is sent", async (_, header, line) => {
    const path = folderWith(monitor);
    const { child, said, lines, status } = startRun(path, "-");
    child.stdin.write(header);
    for (const [k, row] of rows.entries()) {
      child.stdin.write(line(row));
      await lines(k + 2);
    }
    child.stdin.end();
    expect([await status, said.stdout]).toEqual([0, (await run(path, csvOf(rows))).stdout]);
    expect(said.stderr).not.toContain("warning");
  });

  test("goes on through malformed lines, from the very first", async () => {
    const { child, said, lines, status } = startRun(folderWith(monitor), "-");
    child.stdin.write(`${HEADER}1,2,3,4,5,6\n`);
    await setTimeout(500);
    child.stdin.write(linesOf(rows.slice(1, 3)));
    await lines(4);
    child.stdin.write('"oops\n');
    await until(() => said.stderr.includes("Line 5 is malformed"));
    child.stdin.end("1,2\n".repeat(90) + linesOf(rows.slice(94)));
    expect([await status, said.stdout.trimEnd().split("\n").at(-1)]).toEqual([
      0,
      expect.stringMatching(/^120,11.9,\d/),
    ]);
    expect(said.stderr).toContain("Further malformed lines, not listed: 87");
    expect(said.stderr).not.toContain("gap of");
  });

  test("is held back by a reader that takes nothing, and ends cleanly when that reader leaves", async () => {
    const { child, said, status, lines } = startRun(folderWith(monitor), "-");
    child.stdin.write(`valve,level,flow\n${block}`);
    await lines(1001);
    child.stdout.pause();
    let accepted = 0;
    const push = () => child.stdin.write(block, (error) => !error && ++accepted < 500 && push());
    push();
    for (let before = -1; before < accepted; await setTimeout(500)) before = accepted;
    expect(accepted).toBeLessThan(100);
    child.stdout.destroy();
    expect(await status).toBe(0);
    expect(said.stderr).not.toMatch(/error|EPIPE/i);
  });

  test("can come through a named pipe, and a signal ends it with its output in place", async () => {
    const path = folderWith(monitor);
    execFileSync("mkfifo", [path("pipe")]);
    const { child, status } = startRun(path, "pipe", "-o", "out.csv", "--state", "state");
    const pipe = createWriteStream(path("pipe"));
    pipe.write(csvOf(rows));
    await until(() => savedSample(path) === 120);
    child.kill("SIGINT");
    expect([await status, readFileSync(path("out.csv"), "utf8")]).toEqual([0, (await run(path, csvOf(rows))).stdout]);
    pipe.destroy();
  });
});

test("a resampled feed gives each row as soon as a later reading has come", async () => {
  const { child, said, lines } = startRun(folderWith(monitor), "-", "--resample", "0.1");
  child.stdin.write("time,tag,value\n0,valve,1\n0,level,2\n0,flow,1\n0.25,level,2.1\n");
  await lines(4);
  expect(said.stdout.match(/^\d,[\d.]+/gm)).toEqual(["1,0", "2,0.1", "3,0.2"]);
});

describe("--state", () => {
  test("makes several runs the same as one, with a gap between two of them", async () => {
    const path = folderWith(monitor);
    const late = rows.map((row, k) => row.with(0, row[0] + (k >= 90 ? 60 : 0)));
    const parts = [];
    for (const ends of [
      [0, 2],
      [2, 60],
      [60, 61],
      [61, 90],
      [90, 120],
    ])
      parts.push(await run(path, csvOf(late.slice(...ends)), "--state", "state"));
    expect(parts.map(({ stdout }) => withoutHeader(stdout)).join("")).toBe(
      withoutHeader((await run(path, csvOf(late))).stdout),
    );
    expect(parts.map(({ stderr }) => stderr.includes("gap of 60.1 s"))).toEqual([false, false, false, false, true]);
  });

  test.each([
    ["SIGTERM", 0],
    ["SIGKILL", "SIGKILL"],
  ])("resumes exactly after %s", async (signal, expected) => {
    const path = folderWith(monitor);
    const { child, said, lines, status } = startRun(path, "-", "--state", "state");
    child.stdin.write(`${csvOf(rows.slice(0, 60))}6,0.1,0.2,0.`);
    await (signal === "SIGKILL" ? until(() => savedSample(path) === 60) : lines(61));
    child.kill(signal);
    expect(await status).toBe(expected);
    const rest = await run(path, csvOf(rows.slice(60)), "--state", "state");
    expect(said.stdout + withoutHeader(rest.stdout)).toBe((await run(path, csvOf(rows))).stdout);
  });

  test("is saved on SIGTERM even when nobody reads the results", async () => {
    const path = folderWith(monitor);
    const { child, lines } = startRun(path, "-", "--state", "state");
    child.stdin.write(`valve,level,flow\n${block}`);
    await lines(1001);
    child.stdout.pause();
    child.stdin.write(block.repeat(100));
    await setTimeout(500);
    child.kill("SIGTERM");
    await until(() => child.exitCode !== null);
    expect([child.exitCode, savedSample(path) >= 1000]).toEqual([0, true]);
  });

  test("keeps the rows that a feed gave before it failed", async () => {
    const path = folderWith(monitor);
    const { status, stdout } = await run(path, `${csvOf(rows)}time,flow,level,valve\n`, "--state", "state");
    expect([status, stdout, savedSample(path)]).toEqual([2, (await run(path, csvOf(rows))).stdout, 120]);
  });

  test("refuses another monitor's", async () => {
    const path = folderWith(monitor);
    await run(path, csvOf(rows), "--state", "state");
    writeFileSync(path("monitor.json"), JSON.stringify(await tankMonitor({ window: 6 })));
    const { status, stderr } = await run(path, csvOf(rows), "--state", "state");
    expect([status, stderr, savedSample(path)]).toEqual([2, expect.stringContaining("another monitor"), 120]);
  });
});

test.each([
  ["SIGINT", 130],
  ["SIGKILL", "SIGKILL"],
])("%s in the middle of a file leaves the previous results and state", async (signal, expected) => {
  const path = folderWith(monitor, { "log.csv": `valve,level,flow\n${block.repeat(500)}`, "out.csv": "before" });
  const { child, status } = startRun(path, "log.csv", "-o", "out.csv", "--state", "state");
  await until(() => readdirSync(path()).some((name) => name.startsWith(".out.csv")));
  child.kill(signal);
  expect([await status, readFileSync(path("out.csv"), "utf8"), savedSample(path)]).toEqual([expected, "before", 0]);
});
