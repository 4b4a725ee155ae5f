import { expect, test } from "vitest";
import { daisy } from "../../bench/accuracy/daisy.js";
import { skab } from "../../bench/accuracy/skab.js";
import { tennesseeEastman } from "../../bench/accuracy/tennessee.js";
import { describeWithData } from "../support/data.js";

describeWithData("accuracy at default settings on public records", () => {
  test("Tennessee Eastman", async () => {
    const { detected, falseAlarms } = (await tennesseeEastman()).ours;
    expect(detected).toBeGreaterThanOrEqual(0.86);
    expect(falseAlarms).toBeLessThanOrEqual(0.015);
  });

  test("SKAB", async () => {
    const { f1, falseAlarms } = (await skab()).ours;
    expect(f1).toBeGreaterThanOrEqual(0.83);
    expect(falseAlarms).toBeLessThanOrEqual(0.135);
  });

  test("DaISy", async () => {
    const { rmse, leastCoverage, named } = (await daisy()).ours;
    expect(rmse).toBeLessThanOrEqual(0.2);
    expect(leastCoverage).toBeGreaterThanOrEqual(0.85);
    expect(named).toBeGreaterThanOrEqual(0.8);
  });
});
