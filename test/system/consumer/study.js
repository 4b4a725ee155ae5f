// Runs alike in Node and in a browser: a design by plain SCS, then a record whose sensor y1 reads 2 too high.
import { designMonitor, exportC, loadMonitor, parseRecord, simulate } from "faultcone";

const plant = { A: [[0.6]], B: [[1]], C: [[1], [0.5]], Q: 0.01, R: 0.01 };

export async function study() {
  const { names, rows, columns } = simulate(plant, { samples: 600, excitation: 1, seed: 1 });
  const lines = Array.from({ length: rows }, (_, k) => columns.map((column) => column[k]).join());
  const healthy = await parseRecord([names.join(), ...lines].join("\n"));
  const options = { inputs: "u1", estimate: "y1", estimator: "offline", horizon: 8, solver: "scs" };
  const monitor = await loadMonitor(JSON.stringify(await designMonitor(healthy, options)));
  const faults = [{ fault: "y1", size: 2, start: 101 }];
  const { statistic, alarm, suspect, estimates } = monitor.run(
    simulate(plant, { samples: 200, excitation: 1, seed: 2, faults }),
  );
  return {
    statistic: statistic.at(-1),
    alarm: alarm.at(-1),
    suspect: suspect.at(-1),
    estimate: estimates.y1.estimate.at(-1),
    sd: estimates.y1.sd.at(-1),
    files: Object.keys(exportC(monitor)),
  };
}
