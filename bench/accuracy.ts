// Accuracy at default settings on public records, beside a PCA baseline. Prints the tables of docs/accuracy.md.
import { existsSync } from "node:fs";
import { mean } from "../src/stats/summary.js";
import { daisy, lastingFaults, SENSOR_FAULTS } from "./accuracy/daisy.js";
import { dataFolder } from "./accuracy/data.js";
import { plants } from "./accuracy/plants.js";
import { skab } from "./accuracy/skab.js";
import { tennesseeEastman } from "./accuracy/tennessee.js";
import { vtol } from "./accuracy/vtol.js";

if (!existsSync(dataFolder)) {
  console.error(
    `The public records are not in ${dataFolder}. See docs/accuracy.md, and set FAULTCONE_DATA to their folder.`,
  );
  process.exit(2);
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
const row = (...cells: string[]): void => console.log(`|${cells.join("|")}|`);
const heading = (...cells: string[]): void => console.log(`\n|${cells.join("|")}|\n|${"-|".repeat(cells.length)}`);

const pair = (score?: { falseAlarms?: number; detection?: number }): string =>
  score ? `${percent(score.falseAlarms ?? NaN)} / ${percent(score.detection ?? NaN)}` : "";

const eight = await plants();
heading("Plant", "faultcone", "With inputs named", "PCA T²/Q", "Events found", "Right suspect");
for (const { name, ours, driven, pca, named } of eight) {
  row(
    name,
    pair(ours),
    pair(driven),
    pair(pca),
    `${ours.found} of ${ours.events.length}`,
    Number.isNaN(named) ? "" : percent(named),
  );
}
const meanOf = (which: "ours" | "pca"): string =>
  pair({
    falseAlarms: mean(eight.map((plant) => plant[which].falseAlarms ?? NaN)),
    detection: mean(eight.map((plant) => plant[which].detection ?? NaN)),
  });
row("mean", meanOf("ours"), "", meanOf("pca"), "", "");

heading("Data", "Measure", "faultcone", "PCA T²/Q");
const te = await tennesseeEastman();
row("Tennessee Eastman", "detected", percent(te.ours.detected), percent(te.pca.detected));
row("", "false alarms", percent(te.ours.falseAlarms), percent(te.pca.falseAlarms));
const pump = await skab();
row("SKAB", "F1", pump.ours.f1.toFixed(3), pump.pca.f1.toFixed(3));
row("", "false alarms", percent(pump.ours.falseAlarms), percent(pump.pca.falseAlarms));
row("", "false alarms on the next file", percent(pump.onNextFile), "");
const { ours, pca, channels } = await daisy();
row("DaISy", "median RMSE, in sd", ours.rmse.toFixed(3), pca.rmse.toFixed(3));
row("", "least coverage of 95% intervals", percent(ours.leastCoverage), "");
row("", "right suspect", percent(ours.named), percent(pca.named));
row("", "right suspect, if the onset is not seen", percent((await daisy(0)).ours.named), "");
const actuators = await vtol(["u1", "u2"], 0);
row("VTOL actuators", "RMSE", actuators.rmse.toFixed(3), "");

const lasting = await lastingFaults();
const kinds = Object.keys(SENSOR_FAULTS);
const late = (sensors: (typeof lasting)[number]["sensors"]): string[] => [
  ...kinds.map((_, k) => percent(mean(sensors.map((faults) => faults[k].detection)))),
  percent(mean(sensors.flat().map(({ named }) => named))),
];
heading("DaISy record", "False alarms", ...kinds, "Named");
for (const { file, sensors, falseAlarms } of lasting) row(file, percent(falseAlarms), ...late(sensors));
row("all 16 outputs", "", ...late(lasting.flatMap(({ sensors }) => sensors)));

heading("Tennessee Eastman fault", ...te.faults.map((name) => String(Number(name))));
row("faultcone", ...te.ours.byFault.map(percent));
row("PCA T²/Q", ...te.pca.byFault.map(percent));

heading("DaISy channel", "RMSE", "Error bar", "Coverage", "Right suspect");
for (const { name, rmse, errorBar, coverage, named } of channels) {
  row(name, rmse.toFixed(2), errorBar.toFixed(2), percent(coverage), named ? "yes" : "no");
}

heading("VTOL", "RMSE", "Coverage");
const cases = {
  "actuators, η = 0": actuators,
  "sensors, η = 0": await vtol(["y1", "y2"], 0),
  "sensors, η = 15": await vtol(["y1", "y2"], 15),
  "sensors, η = 15, `--fault-size 2`": await vtol(["y1", "y2"], 15, 10, { faultSize: 2 }),
};
for (const [name, { rmse, coverage }] of Object.entries(cases)) row(name, rmse.toPrecision(3), percent(coverage));
