import { designMonitor } from "faultcone";
import { columnsOf, read, share } from "./data.js";
import { fitPca } from "./pca.js";

const [FILES, TRAINING_ROWS] = [16, 400];

function score(alarms: readonly boolean[], labels: readonly boolean[]) {
  const hits = alarms.filter((alarm, i) => alarm && labels[i]).length;
  const f1 = (2 * hits) / (alarms.filter(Boolean).length + labels.filter(Boolean).length);
  return { f1, falseAlarms: share(alarms.filter((_, i) => !labels[i])) };
}

/** Per file, designs on rows 1–400 and scores the rest against SKAB's own labels; the counts are pooled. */
export async function skab() {
  const [ours, pca, labels]: boolean[][] = [[], [], []];
  const later: number[] = [];
  for (let file = 0; file < FILES; file++) {
    const healthy = await read(`skab/${file}.csv`, { rows: `1-${TRAINING_ROWS}` });
    const record = await read(`skab/${file}.csv`, { rows: `${TRAINING_ROWS + 1}-` });
    const monitor = await designMonitor(healthy, { ignore: "anomaly,changepoint" });
    const baseline = fitPca(columnsOf(healthy, monitor.channels));
    ours.push(...Array.from(monitor.run(record).alarm, (alarm) => alarm === 1));
    pca.push(...baseline(columnsOf(record, monitor.channels)).map(({ alarm }) => alarm));
    if (file + 1 < FILES)
      later.push(...monitor.run(await read(`skab/${file + 1}.csv`, { rows: `1-${TRAINING_ROWS}` })).alarm);
    labels.push(...Array.from(columnsOf(record, ["anomaly"])[0], (label) => label === 1));
  }
  return { ours: score(ours, labels), pca: score(pca, labels), onNextFile: share(later) };
}
