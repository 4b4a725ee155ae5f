import { describe, expect, it } from "vitest";
import {
  abs,
  blocks,
  constant,
  diagonalMatrix,
  diagonalOf,
  huber,
  identity,
  kron,
  largestEigenvalue,
  matmul,
  max,
  maximize,
  min,
  minimize,
  norm1,
  norm2,
  normFrobenius,
  normInf,
  normNuclear,
  normSpectral,
  parameter,
  pos,
  psd,
  quadratic,
  reshape,
  rootDeterminant,
  sum,
  sumSquares,
  symmetricVariable,
  trace,
  variable,
} from "../../src/convex/index.js";
import { InputError } from "../../src/core/errors.js";
import { expectClose } from "../support/close.js";
import { optimal, solver } from "./support.js";

describe("operations", () => {
  const X = variable(2, 3);
  const point = [
    [1, -2, 3],
    [4, 5, -6],
  ];
  const cases = {
    "a sum with a scalar": [
      (A) => A.plus(1).minus(A.times(3)),
      [
        [-1, 5, -5],
        [-7, -9, 13],
      ],
    ],
    "an entrywise product": [
      (A) => A.times(point),
      [
        [1, 4, 9],
        [16, 25, 36],
      ],
    ],
    "a scalar times a matrix": [(A) => A.entry(1, 2).times([[1, 2]]), [[-6, -12]]],
    "a transposed slice": [
      (A) => A.slice(0, 1, 2, 2).transpose(),
      [
        [-2, 5],
        [3, -6],
      ],
    ],
    "a product on both sides": [
      (A) =>
        matmul([[1, 1]], A, [
          [1, 0],
          [0, 2],
          [1, 1],
        ]),
      [[2, 3]],
    ],
    "blocks with zeros": [
      (A) =>
        blocks([
          [A.slice(0, 0, 2, 1), 0],
          [7, [[8, 9]]],
        ]),
      [
        [1, 0, 0],
        [4, 0, 0],
        [7, 8, 9],
      ],
    ],
    diagonals: [
      (A) => diagonalMatrix(diagonalOf(A.slice(0, 0, 2, 2))),
      [
        [1, 0],
        [0, 5],
      ],
    ],
    "a reshaping": [
      (A) => reshape(A, 3, 2).transpose(),
      [
        [1, 3, 5],
        [-2, 4, -6],
      ],
    ],
    "a constant times each entry": [
      (A) => kron(A.slice(0, 0, 1, 2), identity(2)),
      [
        [1, 0, -2, 0],
        [0, 1, 0, -2],
      ],
    ],
    "each constant times a block": [
      (A) => kron([[1, 10]], A.slice(0, 0, 2, 2)),
      [
        [1, -2, 10, -20],
        [4, 5, 40, 50],
      ],
    ],
    sums: [(A) => blocks([[sum(A), trace(A.slice(0, 1, 2, 2))]]), [[5, -8]]],
  };

  it.each(Object.keys(cases))("%s is the same compiled as evaluated", (name) => {
    const [apply, expected] = cases[name];
    const copy = variable(expected.length, expected[0].length);
    const result = optimal(minimize(0, [X.equals(point), copy.equals(apply(X))]), { tolerance: 1e-9 });
    expectClose(result.value(copy), expected, 1e-7);
    expect(result.value(apply(constant(point))).to2DArray()).toEqual(expected);
  });

  it.each([
    ["norm1", norm1, 21],
    ["normInf", normInf, 6],
    ["normFrobenius", normFrobenius, Math.sqrt(91)],
    ["sumSquares", sumSquares, 91],
    ["normSpectral", normSpectral, Math.sqrt((91 + Math.hypot(63, 48)) / 2)],
    ["a tall normSpectral", (A) => normSpectral(A.transpose()), Math.sqrt((91 + Math.hypot(63, 48)) / 2)],
    ["normNuclear", normNuclear, Math.sqrt(91 + 2 * Math.sqrt(14 * 77 - 24 ** 2))],
    ["max", max, 5],
    ["max of convex parts", (A) => sum(max(abs(A), A.times(2), 3)), 3 + 3 + 6 + 8 + 10 + 6],
    [
      "min",
      (A) =>
        min(A)
          .plus(sum(min(A, 1)))
          .times(-1),
      6 + 4,
    ],
    ["pos", (A) => sum(pos(A)), 13],
    ["huber", (A) => sum(huber(A, 3)), 1 + 4 + 9 + 15 + 21 + 27],
    ["norm2", (A) => norm2(A.slice(0, 0, 1, 3)), Math.sqrt(14)],
    ["abs", (A) => matmul([[1, 2]], abs(A), [1, 0, 1]), 24],
    [
      "trace of a quadratic",
      (A) =>
        trace(
          quadratic(A, [
            [1, 1, 0],
            [1, 1, 0],
            [0, 0, 0],
          ]),
        ),
      82,
    ],
    [
      "largestEigenvalue",
      (A) => largestEigenvalue(A.slice(0, 0, 2, 2).plus(A.slice(0, 0, 2, 2).transpose())),
      6 + Math.sqrt(20),
    ],
  ])("%s has its value as a cost, as a bound, within a sum and when read", (_, f, expected) => {
    const t = variable();
    const [direct, nested] = [f(X).atMost(t), f(X).times(2).plus(1).atMost(t.times(2).plus(1))];
    const result = optimal(minimize(f(X), [X.equals(point)]));
    expectClose([result.objective, result.scalar(f(X))], [expected, expected], 1e-5);
    for (const [bound, multiplier] of [
      [direct, 1],
      [nested, 0.5],
    ]) {
      const bounded = optimal(minimize(t, [X.equals(point), bound]));
      expectClose(bounded.objective, expected, 1e-5);
      expectClose(bounded.dual(bound), [multiplier], 1e-5);
    }
  });

  it("compiles a chain of 20,000 sums, and a graph that doubles 200 times", () => {
    const x = variable(20_000);
    let total = constant(0);
    for (let i = 0; i < x.rows; i++) total = total.plus(x.entry(i));
    expectClose(optimal(minimize(total, [x.atLeast(2)])).objective, 40_000, 1e-6);
    const y = variable();
    let doubled = y;
    for (let i = 0; i < 200; i++) doubled = doubled.plus(doubled).times(0.5);
    expectClose(optimal(minimize(doubled, [y.atLeast(3)])).objective, 3, 1e-6);
  });

  it("keeps the square of one long row sparse", () => {
    const x = variable(20_000);
    const result = optimal(minimize(sumSquares(x).plus(sumSquares(sum(x).minus(1)))));
    expectClose(result.objective, 1 / 20_001, 1e-5);
  });

  it("copies its constants", () => {
    const [x, bound] = [variable(2), [1, 2]];
    const problem = minimize(sum(x), [x.atLeast(bound)]);
    bound[0] = 100;
    expectClose(optimal(problem).objective, 3, 1e-6);
  });
});

describe.each([1e-8, 1e-3, 1, 1e8])("with one variable in units of %d, a weight", (unit) => {
  const x = variable(1, 3);
  const weigh = (S) => () =>
    quadratic(
      x,
      S.map((row, i) => row.map((entry, j) => entry * unit ** ((i === 2) + (j === 2)))),
    );
  it("is refused if it is indefinite", () => {
    expect(
      weigh([
        [1e6, 0, 0],
        [0, 1, 0],
        [0, 0, -1e-3],
      ]),
    ).toThrow(/diagonal of row 3.*not convex/);
    expect(
      weigh([
        [1, 0, 0],
        [0, 1, 1],
        [0, 1, 0],
      ]),
    ).toThrow(/diagonal of row 3.*not convex/);
    expect(
      weigh([
        [1, 0, 0],
        [0, 1, 1],
        [0, 1, 0.999],
      ]),
    ).toThrow(/eigenvalue.*not convex/);
  });

  it("is taken if it is singular", () => {
    const form = trace(
      weigh([
        [0, 0, 0],
        [0, 0.1, 0.3],
        [0, 0.3, 0.9],
      ])(),
    );
    expectClose(optimal(minimize(form, [x.equals([[5, 1, 1 / unit]])])).objective, 1.6, 1e-5);
  });
});

it("warns of a scalar that goes to every entry of a matrix inequality", () => {
  const [P, X] = [symmetricVariable(2), variable(2, 2)];
  const solve = (constraint) => optimal(minimize(trace(P), [X.equals(0), constraint]));
  const [everyEntry, diagonal] = [
    solve(
      psd(
        P.minus([
          [2, 0],
          [0, 0],
        ]).plus(1),
      ),
    ),
    solve(psd(P.minus(identity(2).times(3)))),
  ];
  expectClose([everyEntry.value(P), diagonal.value(P)], [1, -1, -1, -1, 3, 0, 0, 3], 1e-6);
  expect(everyEntry.warnings).toEqual([expect.stringMatching(/Constraint 2.*every entry.*identity\(2\)/)]);
  expect(solve(quadratic(X).atMost(P.plus(1))).warnings).toHaveLength(1);
  expect([diagonal.warnings, solve(quadratic(X).atMost(P.entry(0).plus(P.entry(1, 1)))).warnings]).toEqual([[], []]);
});

describe("mistakes", () => {
  const [x, X, p] = [variable(3), variable(2, 2), parameter(2, 2)];
  const weighted = minimize(norm2(x).times(sum(p)));
  it.each([
    [() => x.plus([1, 2]), /3×1 and 2×1 differ/],
    [() => x.atLeast(x.transpose()), /3×1 and 1×3 differ.*transpose/],
    [() => matmul(X, x), /cannot multiply 2×2 by 3×1/],
    [() => matmul(X, X), /not convex.*quadratic/],
    [() => x.times(x), /not convex/],
    [() => x.slice(2, 0, 2, 1), /2×1 block at \(2, 0\).*3×1/],
    [() => x.plus([1, NaN, 3]), /row 2, column 1 is NaN/],
    [() => x.equals(Infinity), /finite/],
    [() => x.atMost([1, NaN, Infinity]), /row 2, column 1 is NaN/],
    [() => x.atLeast([0, Infinity, 0]), /For no bound write -Infinity/],
    [() => kron(X, X), /not convex/],
    [() => reshape(X, 3, 1), /4 entries of 2×2 do not fill 3×1/],
    [() => max(x, [1, 2]), /3×1 and 2×1 differ/],
    [() => min(abs(x)), /neither/],
    [() => huber(x, 0), /threshold is 0/],
    [() => minimize(rootDeterminant(symmetricVariable(2))), /not convex/],
    [
      () =>
        psd(
          blocks([
            [1e12, 0, 0],
            [0, 1, 1],
            [0, -1, 1],
          ]),
        ),
      /symmetric.*row 2, column 3/,
    ],
    [() => x.plus("1"), /must be a matrix/],
    [() => x.plus([]), /no entries/],
    [() => variable(0), /0×1/],
    [() => variable(1e5, 1e5), /limit/],
    [() => norm2(X), /vector.*2×2.*normFrobenius/],
    [() => norm2(abs(x)), /affine.*convex 3×1/],
    [() => norm2(x).atLeast(1), /from above only/],
    [() => norm2(x).times(-1).atMost(1), /not a convex constraint/],
    [() => norm2(x).equals(1), /affine/],
    [() => norm2(x).minus(norm1(x)), /neither/],
    [() => abs(x).times([1, -1, 1]), /both signs/],
    [() => minimize(x), /3×1.*scalar/],
    [() => maximize(norm2(x)), /not convex/],
    [() => minimize(0, [x]), /item 1/],
    [() => blocks([[X, x]]), /row 1, column 2 is 3×1.*2×1/],
    [() => psd(x), /square.*3×1/],
    [() => psd(X), /symmetric.*row 1, column 2/],
    [
      () =>
        psd(
          symmetricVariable(2).plus([
            [1, 2],
            [3, 4],
          ]),
        ),
      /symmetric/,
    ],
    [
      () =>
        quadratic(X, [
          [1, 2],
          [2, 1],
        ]),
      /eigenvalue -1/,
    ],
    [() => quadratic(x, X), /3×1.*constant 1×1/],
    [() => quadratic(X).atMost(variable(3, 3)), /2×2.*3×3/],
    [() => solver.solve(minimize(1)), /no variable/],
    [() => solver.solve(weighted), /2×2 parameter has no value/],
    [() => solver.solve(weighted, { parameters: [[p, 1]] }), /1×1, but must be 2×2/],
    [() => solver.solve(weighted, { parameters: [[x, [1, 2, 3]]] }), /not a pair/],
    [
      () =>
        solver.solve(weighted, {
          parameters: [
            [
              p,
              [
                [1, 0],
                [0, -2],
              ],
            ],
          ],
        }),
      /weight.*is -1.*not convex/,
    ],
    [
      () =>
        solver.solve(weighted, {
          parameters: [
            [
              p,
              [
                [1, 0],
                [0, NaN],
              ],
            ],
          ],
        }),
      /NaN/,
    ],
    [() => solver.solve(minimize(norm2(x.times(1e200).times(1e200)))), /coefficient.*Rescale/],
    [() => solver.solve(weighted, { tolerence: 1e-3 }), /Did you mean "tolerance"/],
    [() => solver.solve(minimize(0, [psd(symmetricVariable(2))]), { solver: "scs" }), /cannot take/],
    [() => solver.solve(minimize(norm2(x)), { warmStart: optimal(minimize(norm1(x))) }), /same problem/],
    [() => optimal(minimize(norm2(x))).value(X), /2×2 variable is not in the problem/],
    [() => optimal(minimize(norm2(x))).dual(x.atMost(1)), /not in the problem/],
  ])("mistake %# is an InputError that says what is wrong", (write, message) => {
    expect(write).toThrow(InputError);
    expect(write).toThrow(message);
  });
});
