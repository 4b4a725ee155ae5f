import { designMonitorFromPlant, plantFrom, simulate } from "faultcone";
import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { driven, quadrupleTank, stiff } from "../../support/benchmark-plants.js";
import { expectClose } from "../../support/close.js";
import { alarmRate, randomPlant, rowsOf } from "../../support/plants.js";

/** eᵀΣ⁻¹e at each sample, from the time-varying Kalman filter as textbooks print it, with a very wide prior. */
function surprises({ A, B, C, D, F, Q, R }, rows) {
  let [x, P] = [new Matrix(A.rows, 1), Matrix.eye(A.rows).mul(1e7)];
  return rows.map((row) => {
    const [u, y] = [row.slice(0, B.columns), row.slice(B.columns)].map((part) => Matrix.columnVector(part));
    const e = y.sub(C.mmul(x)).sub(D.mmul(u));
    const precision = inverse(C.mmul(P).mmul(C.transpose()).add(R));
    const K = A.mmul(P).mmul(C.transpose()).mmul(precision);
    const Phi = Matrix.sub(A, K.mmul(C));
    x = A.mmul(x).add(B.mmul(u)).add(K.mmul(e));
    P = Phi.mmul(P).mmul(Phi.transpose()).add(F.mmul(Q).mmul(F.transpose())).add(K.mmul(R).mmul(K.transpose()));
    return e.transpose().mmul(precision).mmul(e).get(0, 0);
  });
}

test("until it settles, the statistic is that of the transient Kalman filter", async () => {
  const plant = plantFrom({ ...randomPlant({ seed: 4, faults: 0, radius: 0.99 }), Q: 1e-4 });
  const monitor = await designMonitorFromPlant(plant, { window: 4 });
  const { settling } = monitor.summary.figures;
  expect(settling).toBeGreaterThan(20);
  const rows = rowsOf(simulate(plant, { samples: 4 + settling, excitation: 1, initialState: [3, -2, 1] }));
  const each = surprises(plant, rows);
  const windows = each.slice(7).map((_, k) => each.slice(k + 4, k + 8).reduce((sum, value) => sum + value));
  expectClose(monitor.run(rows).statistic.slice(7), windows, 1e-5);
});

test("a very slow mode delays nothing for long: the promised fault is found, at the promised false alarms", async () => {
  const monitor = await designMonitorFromPlant(stiff);
  const { settling, smallestFaults } = monitor.summary.figures;
  expect(settling).toBeLessThan(1000);
  const { lastingSize } = smallestFaults.find(({ fault }) => fault === "y3");
  const faults = [{ fault: "y3", size: lastingSize, start: 1001 }];
  const runs = [1, 2, 3, 4, 5, 6].map(
    (seed) => monitor.run(driven(stiff, { seed, samples: 2000, faults, initialState: [0, 0, 40] })).alarm,
  );
  expect(alarmRate(runs.flatMap((alarm) => [...alarm.slice(0, 1000)]))).toBeLessThan(0.02);
  expect(alarmRate(runs.flatMap((alarm) => [...alarm.slice(1008)]))).toBeGreaterThan(0.85);
});

test("while the filter settles, a fault that was there from the start is not put down to another alone", async () => {
  const monitor = await designMonitorFromPlant(quadrupleTank);
  for (const fault of ["u1", "u2", "y1", "y2"]) {
    const { suspect, alike } = monitor.run(driven(quadrupleTank, { samples: 300, faults: [{ fault, size: 0.5 }] }));
    const named = suspect.flatMap((name, k) => (name ? [[name, ...alike[k].split(";")]] : []));
    expect(named.length).toBeGreaterThan(200);
    expect(named.filter((names) => names.includes(fault)).length / named.length).toBeGreaterThan(0.9);
  }
});
