import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { matmul, maximize, norm2, parameter, readSdpa, variable, writeSdpa } from "../../src/convex/index.js";
import { InputError } from "../../src/core/errors.js";
import { expectClose } from "../support/close.js";
import { dataPath, describeWithData } from "../support/data.js";
import { plantedProblem } from "./planted.js";
import { optimal, solver } from "./support.js";

/** Minimise x₁ + 4·x₂ subject to x₁·x₂ ≥ 1 and x ≥ 0.25: the answer is 4, at (2, 0.5). */
const path = new URL("../fixtures/hyperbola.dat-s", import.meta.url);
const text = readFileSync(path, "utf8");

describe("reading SDPA", () => {
  it.each([
    ["as it is", text],
    ["with a byte-order mark and Windows line ends", `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["with old Mac line ends, tabs and blank lines", text.replaceAll("\n", "\r\r").replaceAll(" ", "\t")],
    ["with a cost over two lines, in Fortran's notation", text.replace("{1.0, 4.0}", "+1.D0\n.4d+1")],
    ["with the lower triangle", text.replace("0 1 1 2", "0 1 2 1")],
    ["with both triangles", `${text}0 1 2 1 -1.0`],
  ])("%s", (_, variant) => {
    const { problem, x } = readSdpa(variant);
    const result = optimal(problem);
    expectClose([result.objective, ...result.vector(x)], [4, 2, 0.5], 1e-4);
    expectClose(
      result.dual(problem.constraints[0]),
      [
        [1, -2],
        [-2, 4],
      ],
      1e-4,
    );
  });

  it.each([
    ["", /line 1: the file ends before the number of unknowns/],
    ["time,flow\n1,2", /line 1: expected a number.*"time"/],
    ["1e9\n1\n1\n1", /unknowns is 1000000000.*100000/],
    ["1\n1\n100000\n1", /line 3: .*entries in all.*limit/],
    ["1\n1\n0\n1", /line 3: a block size is 0/],
    ["2\n1\n1\n1 2\n", /ends before any matrix entry/],
    [text.replace("{1.0, 4.0}", "1,0 4,0"), /line 5: the cost vector should be 2 numbers/],
    [`${text}3 1 1 1 1`, /line 13: the matrix number is 3.*0 to 2/],
    [`${text}1 3 1 1 1`, /block number is 3/],
    [`${text}1 1 3 1 1`, /row is 3.*1 to 2/],
    [`${text}1 2 1 2 1`, /block 2 is diagonal/],
    [`${text}0 1 2 1 5`, /line 13: line 6 gave this entry or its mirror image another value/],
    [`${text}2 1 1 1 1,5`, /5 numbers.*found 6.*decimal mark/],
    [`${text}2 1 1 1 NaN`, /found "NaN"/],
    [`${text}2 1 1 1 1e999`, /found "1e999"/],
    [`${text}2 1 1`, /found 3/],
  ])("refuses bad file %#", (bad, message) => {
    expect(() => readSdpa(bad, "p.dat-s")).toThrow(InputError);
    expect(() => readSdpa(bad, "p.dat-s")).toThrow(message);
  });

  it("answers any damaged file with a status or an InputError", () => {
    const words = ["", "0", "1", "-1", "2", "-3", "1.5", "1e140", "-1e-300", "1e308", "99999999999", "\n", "*", "\0"];
    const edit = fc.tuple(
      fc.nat(),
      fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...words) }, { weight: 1, arbitrary: fc.string() }),
    );
    const outcomes = new Set();
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
        const tokens = text.slice(text.indexOf("\n")).split(/(\s+)/);
        for (const [place, word] of edits) tokens[2 * (place % (tokens.length >> 1))] = word;
        try {
          outcomes.add(solver.solve(readSdpa(tokens.join("")).problem, { maxIterations: 50 }).status);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          outcomes.add("refused");
        }
      }),
      { numRuns: 600 },
    );
    expect([...outcomes]).toEqual(expect.arrayContaining(["refused", "optimal", "unbounded"]));
  });
});

describe("writing SDPA", () => {
  it("keeps the optimum of any program", () => {
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const { problem, optimum, size } = plantedProblem(seed, { semidefinite: true });
        const again = optimal(readSdpa(writeSdpa(problem)).problem, { tolerance: 1e-5 });
        expect(Math.abs(again.objective - optimum)).toBeLessThan(1e-4 * size);
      }),
    );
  });

  it("negates a maximum, and keeps constants and parameters", () => {
    const [x, radius] = [variable(2), parameter()];
    const problem = maximize(matmul([[3, 4]], x).plus(1), [norm2(x).atMost(radius)]);
    expectClose(optimal(readSdpa(writeSdpa(problem, { parameters: [[radius, 2]] })).problem).objective, -11, 1e-7);
  });
});

describeWithData("SDPLIB", () => {
  const solve = (name) => solver.solve(readSdpa(readFileSync(dataPath(`sdplib/${name}.dat-s`), "utf8")).problem);

  it.each([
    ["control1", 17.78463, 1e-6],
    ["hinf1", 2.0326, 1e-4],
    ["theta1", 23, 1e-6],
    ["truss1", -8.999996, 1e-6],
    ["truss3", -9.109996, 1e-6],
    ["truss4", -9.009996, 1e-6],
  ])("%s has its published answer", (name, published, tolerance) => {
    const result = solve(name);
    expect(result.status).toBe("optimal");
    expectClose(result.objective, published, tolerance);
  });

  it("infp1 is infeasible, and infd1 unbounded", () => {
    expect([solve("infp1").status, solve("infd1").status]).toEqual(["infeasible", "unbounded"]);
  });
});
