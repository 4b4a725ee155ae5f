import { readFileSync, writeFileSync } from "node:fs";
import { designMonitorFromPlant, evaluateMonitor, loadMonitor } from "faultcone";
import { describe, expect, test } from "vitest";
import { wanVtol } from "../../problems/plants/vtol.js";
import { cellsOf, csvOf } from "../codegen/compile.js";
import {
  balancedPendulum,
  driven,
  pendulum,
  quadrupleTank,
  threeTank,
  triplex,
  twoLags,
} from "../support/benchmark-plants.js";
import { faultcone, scratch } from "../support/cli.js";
import { expectClose } from "../support/close.js";
import { monitorAndSizes, namingOf, widePlant } from "../support/fault-pairs.js";
import { rowsOf } from "../support/plants.js";
import { columnsOf } from "../support/records.js";

test.each([
  ["model", "u1", "y2", quadrupleTank],
  ["model", "leak1", "leak3", threeTank],
  ["model", "f1", "f2", twoLags],
  ["model", "s1", "s3", triplex],
  ["model", "u2", "y4", wanVtol],
  ["model", "u1", "y3", widePlant(21, 4)],
  ["log", "y1", "y2", quadrupleTank],
  ["log", "u1", "y2", threeTank],
  ["log", "y1", "y3", triplex],
  ["log", "y2", "y3", wanVtol],
  ["log", "y1", "y2", widePlant(21, 4)],
  ["log", "y2", "y5", widePlant(22, 5)],
])("from a %s, %s and %s are both named, and the first alone by itself (%#)", async (source, a, b, plant) => {
  const { monitor, sizes } = await monitorAndSizes(plant, source);
  const first = { fault: a, size: sizes[a], start: 301 };
  const second = { fault: b, size: -sizes[b], start: 301 };
  for (const faults of [[first, second], [first, { ...second, start: 451 }], [first]]) {
    const { all, wrong } = namingOf(monitor, plant, faults);
    expect(all).toBeGreaterThanOrEqual(0.9);
    expect(wrong).toBeLessThanOrEqual(0.05);
  }
});

describe("two faults in the quadruple tank", async () => {
  const monitor = await designMonitorFromPlant(quadrupleTank);
  const faults = ["u1", "y2"].map((fault) => ({ fault, size: 0.5, start: 201 }));
  const record = driven(quadrupleTank, { samples: 600, faults });

  test("one that ends is no longer named", () => {
    const { suspects } = monitor.run(
      driven(quadrupleTank, { samples: 900, faults: [faults[0], { ...faults[1], end: 500 }] }),
    );
    expect(new Set(suspects.slice(250, 500))).toEqual(new Set(["u1;y2"]));
    expect(new Set(suspects.slice(700))).toEqual(new Set(["u1"]));
  });

  test("a saved state keeps them named after their onsets have left the window", async () => {
    const rows = rowsOf(record);
    monitor.reset();
    for (const row of rows.slice(0, 590)) monitor.step(row);
    const resumed = await loadMonitor(JSON.stringify(monitor));
    resumed.restoreState(JSON.stringify(monitor.saveState()));
    const last = rows.slice(590).map((row) => resumed.step(row));
    expect(last).toEqual(rows.slice(590).map((row) => monitor.step(row)));
    expect(last[9].suspects).toEqual(["u1", "y2"]);
  });

  test("the episode has both sizes, and evaluate counts both", () => {
    const { together, suspect } = monitor.run(record).episodes.at(-1);
    expect(together.map(({ name }) => name)).toEqual(["u1", "y2"]);
    expect(["u1", "y2"]).toContain(suspect);
    for (const { size } of together) expectClose(size, 0.5, 0.2);
    const event = Array.from({ length: 600 }, (_, k) => Number(k >= 200));
    const [{ suspects }] = evaluateMonitor(monitor, { ...columnsOf(record), event }, { labels: "event" }).events;
    expect(
      suspects
        .filter(({ share }) => share > 0.9)
        .map(({ name }) => name)
        .sort(),
    ).toEqual(["u1", "y2"]);
  });

  test("run says so in its rows, its summary and its report", async () => {
    const path = scratch();
    writeFileSync(path("monitor.json"), JSON.stringify(monitor));
    writeFileSync(path("log.csv"), csvOf(columnsOf(record)));
    const { stdout, stderr } = await faultcone(["run", "monitor.json", "log.csv", "--report", "r.html"], {
      cwd: path(),
    });
    const { suspect, suspects, alike } = cellsOf(stdout);
    expect([suspect[599], suspects[599], alike[599]]).toEqual([expect.stringMatching(/^(u1|y2)$/), '"u1;y2"', ""]);
    expect(stderr).toMatch(/u1 and y2 +0\.[45]\d* and 0\.[45]/);
    expect(stderr).toMatch(/No single fault fits 3\d\d rows/);
    expect(readFileSync(path("r.html"), "utf8")).toMatch(
      /no single fault fits it: it points to .u1. \(about \+0\.[45]\d*\) and .y2./,
    );
  });
});

test("of three sensors behind a disturbance, two that disagree fit no single fault, and any two would do", async () => {
  const monitor = await designMonitorFromPlant(triplex, { disturbances: "d" });
  const faults = [1, -1].map((size, i) => ({ fault: `s${i + 1}`, size, start: 101 }));
  const { suspects, alike } = monitor.run(driven(triplex, { samples: 300, faults }));
  for (let k = 110; k < 300; k++) {
    expect(suspects[k].split(";")).toHaveLength(2);
    expect([...suspects[k].split(";"), alike[k]].sort()).toEqual(["s1", "s2", "s3"]);
  }
});

test("a tilted pendulum is never put down to its position sensor alone", async () => {
  const monitor = await designMonitorFromPlant(pendulum);
  expect(monitor.summary.figures.confusableFaults).toEqual([{ faults: ["y1", "y2"], when: "lasting" }]);
  const { suspect, alike, episodes } = monitor.run(balancedPendulum(1, 3000, (k) => (k >= 500 ? 0.002 : 0)));
  const rows = suspect.flatMap((name, k) => (name && k >= 520 ? [[name, ...alike[k].split(";")]] : []));
  expect(rows.length).toBeGreaterThan(2300);
  expect(rows.filter((names) => !names.includes("y2"))).toEqual([]);
  expect([episodes.at(-1).suspect, ...episodes.at(-1).alike]).toContain("y2");
});
