import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { chain, shakeChain } from "../../problems/plants/chain.js";
import { faultcone, scratch } from "../support/cli.js";
import { expectClose } from "../support/close.js";

function writeCsv(path, { names, columns, rows }) {
  const lines = Array.from({ length: rows }, (_, k) => [k / 50, ...columns.map((column) => column[k])].join());
  writeFileSync(path, [["time", ...names].join(), ...lines].join("\n"));
  return path;
}

test("modes prints the chain's frequencies, as a table or as JSON", async () => {
  const path = writeCsv(scratch()("chain.csv"), shakeChain(20_000, 1));
  const exact = [1, 3, 5, 7, 9].map((j) => (Math.sqrt(1000) * Math.sin((j * Math.PI) / 22)) / Math.PI);
  const { modes } = JSON.parse((await faultcone(["modes", path, "--json"])).stdout);
  expectClose(
    modes.map(({ frequency }) => frequency),
    exact,
    0.005,
  );
  const { stdout, stderr } = await faultcone(["modes", path, "--band", "3,7", "--ignore", "mass3"]);
  expect(stdout).toMatch(/^2 modes.*frequency \(Hz\).*mode1 +4\.1.*mode2 +6\.[56].*mass1.*mass5/s);
  expect(stderr).toBe("");
  const both = await faultcone(["modes", path, path, "--lags", "12", "--exclude", "4.2,8e0-1e1"]);
  expect(both.stdout).toMatch(/^2 modes.*mode1 +1\.4.*mode2 +6\.[56]/s);
  expect((await faultcone(["modes", path, "--weighting", "x"])).status).toBe(2);
});

test("design reads a structure, and run names the softer spring once a block", async () => {
  const file = scratch();
  const design = ["design", writeCsv(file("healthy.csv"), shakeChain(40_000, 1)), "--detector", "subspace"];
  design.push("--block", "10000", "--structure", file("chain.json"), "-o", file("monitor.json"));
  writeFileSync(file("chain.json"), JSON.stringify({ ...chain, sensors: "1,3,5" }));
  expect(await faultcone(design)).toMatchObject({ status: 2, stderr: expect.stringMatching(/chain\.json: sensors/) });
  writeFileSync(file("chain.json"), JSON.stringify(chain));
  expect((await faultcone(design)).status).toBe(0);

  const damaged = writeCsv(file("today.csv"), shakeChain(20_000, 2, { losses: [0, 0, 0.1] }));
  const [header, ...rows] = (await faultcone(["run", file("monitor.json"), damaged])).stdout.trim().split("\n");
  const column = (name) => rows.map((row) => row.split(",")[header.split(",").indexOf(name)]);
  expect(column("sample")).toEqual(["10000", "20000"]);
  expect(column("suspect")).toEqual(["spring3", "spring3"]);
  expectClose(column("spring3_estimate").map(Number), [0.1, 0.1], 0.25);
});
