import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { detectors, estimators } from "../../src/methods/registry.js";
import { bin, faultcone, spawned } from "../support/cli.js";
import { referencePath } from "../support/data.js";

const fixture = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));
const monitor = fixture("stored/1/varx-tracking.monitor.json");

test("the help lists every method of the table", async () => {
  const { stdout } = await faultcone(["help", "design"]);
  for (const { name } of [...detectors, ...estimators]) expect(stdout).toContain(` ${name}: `);
});

test("a flag that is given twice is named, unless it may be repeated", async () => {
  const design = (...flags) => faultcone(["design", "--model", referencePath("dc-motor.json"), "--json", ...flags]);
  const twice = await design("--window", "6", "--window", "9");
  expect(twice.stderr).toContain("--window is given 2 times; only the last, 9, has any effect.");
  expect(JSON.parse(twice.stdout).window).toBe(9);
  expect((await design("--reference-fault", "1", "--reference-fault", "2")).stderr).not.toContain("given");
});

test.each([monitor, fixture("records/table-7.3.mat")])(
  "without WebAssembly, that is blamed and not the file",
  (file) => {
    const { status, stderr } = spawned(["inspect", file], { env: { ...process.env, NODE_OPTIONS: "--jitless" } });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/WebAssembly is not available.*--jitless/)]);
    expect(stderr).not.toContain("damaged");
  },
);

test.runIf(process.platform === "linux")("under a limit on virtual memory, the cure that is named works", () => {
  const inspect = (NODE_OPTIONS) =>
    spawnSync("sh", ["-c", 'ulimit -v 4000000; exec "$@"', "sh", process.execPath, bin, "inspect", monitor], {
      encoding: "utf8",
      env: { ...process.env, NODE_OPTIONS },
    });
  const { status, stderr } = inspect("");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: The system refused.*ulimit -v/)]);
  expect(inspect(/NODE_OPTIONS=(\S+)/.exec(stderr)[1]).status).toBe(0);
});
