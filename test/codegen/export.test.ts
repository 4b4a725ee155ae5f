import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { designMonitor, designMonitorFromPlant, exportC, InputError, monitorFromFilter } from "faultcone";
import { describe, expect, test } from "vitest";
import { dcMotor } from "../../problems/plants/dc-motor.js";
import { faultcone, scratch } from "../support/cli.js";
import { expectClose } from "../support/close.js";
import { oscillators, THREE_MODES } from "../support/oscillators.js";
import { flight, process3 } from "../support/records.js";
import { compile, describeWithCompiler } from "./compile.js";

const pump = await designMonitor(process3(1, 800), { estimate: "b", horizon: 8, window: 5 });
const motor = await designMonitorFromPlant(dcMotor, { detector: "smoothed-glr", window: 5 });

const library = (monitor, name) =>
  Object.entries(exportC(monitor, { name })).filter(([file]) => !file.includes("main"));
const filterOn = (name) =>
  monitorFromFilter({
    inputs: [],
    outputs: [name],
    faults: ["f"],
    A: [],
    B: [],
    C: [[]],
    D: [[1]],
    sd: [1],
    settling: 0,
  });

describeWithCompiler("the exported library", () => {
  test("links with another monitor's; a copy of its state continues exactly, and a reset starts afresh", async () => {
    const main = `
      #include <stdio.h>
      #include "detector.h"
      #include "Motor_2.h"
      static detector_state first, second;
      static Motor_2_state motor;
      static double feed(detector_state *state, int from, int to) {
        detector_result result = {0};
        for (int k = from; k < to; k++) detector_step(state, (double[]){k % 3, k % 5, k % 7}, &result);
        return result.statistic;
      }
      int main(void) {
        Motor_2_result result;
        detector_reset(&first);
        Motor_2_reset(&motor);
        feed(&first, 0, 28);
        second = first;
        for (int k = 0; k < 30; k++) Motor_2_step(&motor, (double[]){k % 3, k % 5}, &result);
        printf("%.17g %.17g", result.statistic, feed(&first, 28, 30));
        detector_reset(&first);
        printf(" %.17g %.17g", feed(&second, 28, 30), feed(&first, 0, 30));
        return 0;
      }\n`;
    const files = Object.fromEntries([...library(pump, "detector"), ...library(motor, "Motor_2"), ["main.c", main]]);
    const [other, ...same] = compile(files)().stdout.split(" ").map(Number);
    const last = async (monitor, periods) =>
      (await monitor.run(Array.from({ length: 30 }, (_, k) => periods.map((period) => k % period)))).statistic.at(-1);
    expectClose(other, await last(motor, [3, 5]));
    expectClose(same[0], await last(pump, [3, 5, 7]));
    expect(same).toEqual([same[0], same[0], same[0]]);
  });

  test("holds a name's exact bytes, whatever they would mean to a compiler", async () => {
    const name = 'é1 ??/\n*/ /* "\\ \t%s \u202e\\';
    const main =
      '#include <stdio.h>\n#include "m.h"\nint main(void) { return fputs(m_channel_names[0], stdout) < 0; }\n';
    const files = Object.fromEntries([...library(await filterOn(name), "m"), ["main.c", main]]);
    expect(compile(files)().stdout).toBe(name);
  });

  test("does not compile where NAN would be optimised away", () => {
    expect(() => compile(exportC(motor), ["-ffast-math"])).toThrow(/without -ffast-math/);
  });
});

describe("exportC", () => {
  test("uses no heap, no I/O and no changing data outside the caller's struct", () => {
    for (const monitor of [pump, motor]) {
      const code = exportC(monitor)["monitor.c"].replace(/\/\*[\s\S]*?\*\//g, "");
      expect(code.match(/(?<=#include <)\w+/g)).toEqual(["float", "math", "stddef", "string"]);
      expect(code.match(/^\s*static (?!const ).*/gm).filter((line) => !line.includes("("))).toEqual([]);
    }
  });

  test.each(["", "2pumps", "feed-pump", "_pump", "../pump", "pümp", "p".repeat(25), "math", 7])(
    "refuses the name %j",
    (name) => expect(() => exportC(motor, { name })).toThrow(InputError),
  );

  test("refuses a channel that a C string cannot hold, and what is not a monitor", async () => {
    for (const monitor of [await filterOn("a\0b"), await filterOn("é".repeat(2100))]) {
      expect(() => exportC(monitor)).toThrow(/does not fit a C string/);
    }
    expect(() => exportC(motor.toJSON())).toThrow(/loadMonitor/);
  });
});

describe("faultcone export", () => {
  function saved(monitor, file = "monitor.json") {
    const path = scratch();
    writeFileSync(path(file), JSON.stringify(monitor));
    return { path, run: (...flags) => faultcone(["export", file, ...flags], { cwd: path() }) };
  }

  test("makes the folder, and replaces an earlier export", async () => {
    const { path, run } = saved(motor);
    expect(await run("-o", "a/b", "--name", "rig")).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Gains.*KiB/),
    });
    writeFileSync(path("monitor.json"), JSON.stringify(pump));
    expect((await run("-o", "a/b", "--name", "rig")).status).toBe(0);
    const written = readdirSync(path("a/b")).map((file) => [file, readFileSync(path(`a/b/${file}`), "utf8")]);
    expect(Object.fromEntries(written)).toEqual(exportC(pump, { name: "rig" }));
  });

  test("writes nothing if it would lose the monitor or a file of the user's", async () => {
    const { path, run } = saved(motor, "monitor.c");
    const refusal = (message) => ({ status: 2, stderr: expect.stringMatching(message) });
    writeFileSync(path("own-main.c"), "int main(void);");
    expect(await run("-o", ".")).toMatchObject(refusal(/would overwrite the input/));
    expect(await run("-o", ".", "--name", "own")).toMatchObject(refusal(/did not come from an export/));
    expect(await run("-o", "own-main.c")).toMatchObject(refusal(/is a file/));
    expect(readdirSync(path()).sort()).toEqual(["monitor.c", "own-main.c"]);
    expect(readFileSync(path("own-main.c"), "utf8")).toBe("int main(void);");
  });

  test.each([
    ["--estimator offline", flight(1, 600), { inputs: "u1,u2", estimate: "y1", estimator: "online", horizon: 6 }],
    ["--detector varx", oscillators(THREE_MODES, { samples: 30_000 }), { detector: "subspace" }],
  ])("refuses what it cannot export, and offers %s", async (nearest, record, options) => {
    const { path, run } = saved(await designMonitor(record, options));
    expect(await run("-o", "out")).toMatchObject({ status: 2, stderr: expect.stringContaining(nearest) });
    expect(existsSync(path("out"))).toBe(false);
  });
});
