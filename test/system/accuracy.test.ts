import { expect, test } from "vitest";
import { daisy, lastingFaults } from "../../bench/accuracy/daisy.js";
import { plants } from "../../bench/accuracy/plants.js";
import { skab } from "../../bench/accuracy/skab.js";
import { tennesseeEastman } from "../../bench/accuracy/tennessee.js";
import { mean } from "../../src/stats/summary.js";
import { describeWithData } from "../support/data.js";

describeWithData("accuracy at default settings on public records", () => {
  test("Tennessee Eastman", async () => {
    const { detected, falseAlarms } = (await tennesseeEastman()).ours;
    expect(detected).toBeGreaterThanOrEqual(0.86);
    expect(falseAlarms).toBeLessThanOrEqual(0.015);
  });

  test("eight labelled plants", async () => {
    const scores = await plants();
    expect(mean(scores.map(({ ours }) => ours.detection))).toBeGreaterThan(0.73);
    expect(scores.filter(({ ours }) => ours.falseAlarms <= 0.03).length).toBeGreaterThanOrEqual(6);
    for (const { ours, driven = ours } of scores) {
      expect(ours.falseAlarms).toBeLessThan(0.09);
      expect(driven.detection).toBeGreaterThan(ours.detection - 0.06);
    }
  });

  test("lasting and failed sensors on DaISy", async () => {
    const sensors = (await lastingFaults()).flatMap((record) => record.sensors);
    for (const [kind, least] of [0.72, 0.78, 0.45, 1, 1].entries()) {
      expect(mean(sensors.map((faults) => faults[kind].detection))).toBeGreaterThanOrEqual(least);
    }
    expect(mean(sensors.flat().map(({ named }) => named))).toBeGreaterThan(0.7);
  });

  test("SKAB", async () => {
    const { f1, falseAlarms } = (await skab()).ours;
    expect(f1).toBeGreaterThanOrEqual(0.83);
    expect(falseAlarms).toBeLessThanOrEqual(0.114);
  });

  test("DaISy", async () => {
    const { rmse, leastCoverage, named } = (await daisy()).ours;
    expect(rmse).toBeLessThanOrEqual(0.2);
    expect(leastCoverage).toBeGreaterThanOrEqual(0.85);
    expect(named).toBeGreaterThanOrEqual(0.8);
  });
});
