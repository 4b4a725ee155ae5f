// Accuracy at default settings on public records, beside a PCA baseline. Prints the tables of docs/accuracy.md.
import { existsSync } from "node:fs";
import { daisy } from "./accuracy/daisy.js";
import { dataFolder } from "./accuracy/data.js";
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
const goal = (text: string, met: boolean): string => `${text}: ${met ? "met" : "**missed**"}`;

heading("Data", "Measure", "faultcone", "PCA T²/Q", "Target");
const te = await tennesseeEastman();
row(
  "Tennessee Eastman",
  "detected",
  percent(te.ours.detected),
  percent(te.pca.detected),
  goal("≥ 86%", te.ours.detected >= 0.86),
);
row(
  "",
  "false alarms",
  percent(te.ours.falseAlarms),
  percent(te.pca.falseAlarms),
  goal("≤ 1.5%", te.ours.falseAlarms <= 0.015),
);
const pump = await skab();
row("SKAB", "F1", pump.ours.f1.toFixed(3), pump.pca.f1.toFixed(3), goal("≥ 0.83", pump.ours.f1 >= 0.83));
row(
  "",
  "false alarms",
  percent(pump.ours.falseAlarms),
  percent(pump.pca.falseAlarms),
  goal("≤ 13.5%", pump.ours.falseAlarms <= 0.135),
);
const { ours, pca, channels } = await daisy();
row("DaISy", "median RMSE, in sd", ours.rmse.toFixed(3), pca.rmse.toFixed(3), goal("≤ 0.2", ours.rmse <= 0.2));
row("", "least coverage of 95% intervals", percent(ours.leastCoverage), "", goal("≥ 85%", ours.leastCoverage >= 0.85));
row("", "right suspect", percent(ours.named), percent(pca.named), goal("≥ 80%", ours.named >= 0.8));
const unseenOnset = (await daisy(0)).ours;
row("", "right suspect, if the onset is not seen", percent(unseenOnset.named), "", "");
const actuators = await vtol(["u1", "u2"], 0);
row("VTOL actuators", "RMSE", actuators.rmse.toFixed(3), "", goal("≤ 0.45", actuators.rmse <= 0.45));

heading("Tennessee Eastman fault", ...te.faults.map((name) => String(Number(name))));
row("faultcone", ...te.ours.byFault.map(percent));
row("PCA T²/Q", ...te.pca.byFault.map(percent));

heading("DaISy channel", "RMSE", "Error bar", "Coverage", "Rows in alarm", "False alarms", "Right suspect");
for (const { name, rmse, errorBar, coverage, detected, falseAlarms, named } of channels) {
  row(
    name,
    rmse.toFixed(2),
    errorBar.toFixed(2),
    percent(coverage),
    percent(detected),
    percent(falseAlarms),
    named ? "yes" : "no",
  );
}

heading("VTOL", "RMSE", "Coverage");
const cases = {
  "actuators, η = 0": actuators,
  "sensors, η = 0": await vtol(["y1", "y2"], 0),
  "sensors, η = 15": await vtol(["y1", "y2"], 15),
  "sensors, η = 15, `--fault-size 2`": await vtol(["y1", "y2"], 15, 10, { faultSize: 2 }),
};
for (const [name, { rmse, coverage }] of Object.entries(cases)) row(name, rmse.toPrecision(3), percent(coverage));
