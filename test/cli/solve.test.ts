import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { faultcone } from "../support/cli.js";
import { expectClose } from "../support/close.js";

const path = fileURLToPath(new URL("../fixtures/hyperbola.dat-s", import.meta.url));

it("prints the answer for a person, or as JSON", async () => {
  expect((await faultcone(["solve", path])).stdout).toMatch(
    /Status +optimal\nObjective +4\n.*\nSolver +interior-point/,
  );
  const { status, stdout } = await faultcone(["solve", "-", "--json"], {
    input: Buffer.from(`\ufeff${readFileSync(path)}`, "utf16le"),
  });
  const answer = JSON.parse(stdout);
  expect([status, answer.status]).toEqual([0, "optimal"]);
  expectClose([answer.objective, answer.x, answer.Y], [4, 2, 0.5, 1, -2, -2, 4, 0, 0], 1e-4);
});

it("takes a proof of infeasibility for an answer, and gives a linear program to SCS", async () => {
  const input = "1\n1\n-2\n1\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1\n";
  const { status, stdout } = await faultcone(["solve", "-", "--json"], { input });
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ status: "infeasible", objective: null, solver: "scs" });
});

it("exits with 1 at a limit, and with 2 on a bad file", async () => {
  const stopped = await faultcone(["solve", path, "--max-iterations", "2", "--json"]);
  expect([stopped.status, JSON.parse(stopped.stdout).status]).toEqual([1, "limit"]);
  const bad = await faultcone(["solve", "-"], { input: "2\n1\nx" });
  expect([bad.status, bad.stdout]).toEqual([2, ""]);
  expect(bad.stderr).toMatch(/stdin, line 3: expected a number/);
});
