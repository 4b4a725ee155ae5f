import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { checkout, consumerOf, execute, packed, repository, workshop } from "./install.js";

describe.each([
  ["npm pack", packed],
  ["a git URL", repository],
])("the package, installed from %s", (_, origin) => {
  const folder = workshop();
  let project = "";
  let demo = "";
  beforeAll(() => {
    project = consumerOf(folder, origin(folder));
    demo = execute(project, join(project, "node_modules/.bin/faultcone"), "demo", "-o", "tanks");
  }, 900_000);

  test("runs the demo, whose estimate is within three error bars of its fault", () => {
    const [, size] = /reads ([\d.]+) cm too high/.exec(demo);
    const [, estimate, sd] = /estimated as ([\d.]+) ± ([\d.]+)/.exec(demo);
    expect(Math.abs(estimate - size)).toBeLessThan(3 * sd);
  });

  test("type-checks and runs a strict script on all three entries", () => {
    execute(project, join(checkout, "node_modules/.bin/tsc"), "--project", ".");
    expect(JSON.parse(execute(project, process.execPath, "script.js"))).toEqual({
      lastAlarm: 1,
      length: expect.closeTo(1, 6),
      files: ["monitor.h", "monitor.c", "monitor-main.c"],
      report: "<!doctype html>",
      refused: true,
    });
  });

  test("has a source map for every module, and the sources that they name", () => {
    const dist = join(project, "node_modules/faultcone/dist");
    const modules = readdirSync(dist, { recursive: true }).filter((path) => path.endsWith(".js"));
    const sources = modules.flatMap((path) =>
      JSON.parse(readFileSync(join(dist, `${path}.map`), "utf8")).sources.map((to) => join(dist, dirname(path), to)),
    );
    expect(modules).toContain("index.js");
    expect(sources.filter((path) => !existsSync(path))).toEqual([]);
  });
});
