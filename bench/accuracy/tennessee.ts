import { designMonitor } from "faultcone";
import { mean } from "../../src/stats/summary.js";
import { columnsOf, read, share } from "./data.js";
import { fitPca } from "./pca.js";

const FAULTS = ["01", "03", "04", "05", "10", "11", "16", "19"];
const HEALTHY_ROWS = 160;

/** Designs on d00; false alarms on d00_te; detections in each fault file from row 161. */
export async function tennesseeEastman() {
  const healthy = await read("tennessee-eastman/d00.dat", { transpose: true });
  const monitor = await designMonitor(healthy, { outputs: "1-22,42-52" });
  const pca = fitPca(columnsOf(healthy, monitor.channels));
  const records = await Promise.all(["00", ...FAULTS].map((name) => read(`tennessee-eastman/d${name}_te.dat`)));
  const score = ([quiet, ...faulty]: number[][]) => {
    const byFault = faulty.map((alarms) => share(alarms.slice(HEALTHY_ROWS)));
    return { falseAlarms: share(quiet.filter((alarm) => !Number.isNaN(alarm))), detected: mean(byFault), byFault };
  };
  return {
    faults: FAULTS,
    ours: score(records.map((record) => Array.from(monitor.run(record).alarm))),
    pca: score(records.map((record) => pca(columnsOf(record, monitor.channels)).map(({ alarm }) => Number(alarm)))),
  };
}
