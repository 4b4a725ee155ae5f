import { readFileSync } from "node:fs";
import { readRecord } from "faultcone/node";
import { expect, test } from "vitest";
import { expectClose } from "../support/close.js";
import { dataPath, describeWithData } from "../support/data.js";
import { columnsOf, refusal } from "./support.js";

const read = (name, options) => readRecord(dataPath(name), options);

/** A file's cells by column, read without the code under test. */
function plainColumns(name, separator = /\s+/) {
  const rows = readFileSync(dataPath(name), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.trim().split(separator).map(Number));
  return rows[0].map((_, j) => Float64Array.from(rows, (row) => row[j]));
}

const same = (columns, expected) =>
  expect(columns.map((column) => column.join())).toEqual(expected.map((column) => column.join()));

describeWithData("the public records", () => {
  test.each([
    ["daisy/CD_player_arm.dat", 0],
    ["daisy/dryer2.dat", 1],
    ["daisy/evaporator.dat", 0],
    ["daisy/glassfurnace.dat", 1],
    ["daisy/winding.dat", 0],
    ["tennessee-eastman/d01_te.dat", 0],
  ])("%s, with %i counters", async (name, counters) => {
    const record = await read(name);
    same(record.columns, plainColumns(name).slice(counters));
    expect([record.names[0], record.warnings.length, record.breaks]).toEqual([`c${counters + 1}`, counters, []]);
  });

  test("the transposed files get a hint, and read right when turned", async () => {
    for (const name of ["tennessee-eastman/d00.dat", "formats/OneHourTestData_ExampleII.mat"]) {
      expect((await read(name)).warnings.join()).toContain("use --transpose");
    }
    const turned = await read("tennessee-eastman/d00.dat", { transpose: true });
    const samples = plainColumns("tennessee-eastman/d00.dat");
    same(
      turned.columns,
      Array.from(samples[0], (_, j) => samples.map((sample) => sample[j])),
    );
    const valve = await read("formats/OneHourTestData_ExampleII.mat", { transpose: true });
    expect([valve.rows, valve.names.length, valve.time.values[3599]]).toEqual([3600, 10, 3599]);
    expectClose(valve.columns[0].slice(0, 3), [3541.9, 3523.3, 3509.6]);
  });

  test.each(Array.from({ length: 16 }, (_, i) => i))("SKAB %i has a gap only where there is one", async (i) => {
    const record = await read(`skab/${i}.csv`);
    same(
      record.columns,
      plainColumns(`skab/${i}.csv`, ";")
        .slice(1)
        .map((column) => column.slice(1)),
    );
    const gaps = record.breaks.map((row) => record.time.values[row] - record.time.values[row - 1]);
    expect([record.sampleRate, gaps]).toEqual([1, { 2: [76], 4: [54], 7: [65] }[i] ?? []]);
  });

  test.each([
    ["cdplayer", "CD_player_arm"],
    ["glassfurnace", "glassfurnace"],
  ])("%s.mat equals its text", async (mat, text) => {
    expect(columnsOf(await read(`formats/${mat}.mat`))).toEqual(columnsOf(await read(`daisy/${text}.dat`)));
  });

  test.each([
    ["formats/posemat7.mat", 16782, 7, [60, 165, 152.4148], undefined],
    ["formats/Sample_UFF58_ascii.uff", 79292, 1, [-0.0147553, -0.0172957, -0.0166101], 1.52588e-5],
    ["formats/Sample_UFF58b_bin.uff", 79292, 1, [-0.01475526, -0.01729571, -0.01661006], 1.52588e-5],
    ["formats/binary8byte.uff", 250, 1, [0, 0.309017, 0.587785], 0.01],
    ["formats/time-history-not-all-columns-filled.uff", 13, 1, [-3.81956, -3.56616, -2.98987], 5e-5],
  ])("%s", async (name, rows, channels, first, step) => {
    const record = await read(name);
    expect([record.rows, record.names.length, record.sampleRate]).toEqual([rows, channels, step && 1 / step]);
    expectClose(record.columns[0].slice(0, 3), first, 1e-6);
  });

  test.each([
    ["vibration/shear-frame.npy", 14400, 5],
    ["vibration/lab-frame.npy", 61440, 6],
  ])("%s", async (name, rows, channels) => {
    const [record, bytes] = [await read(name), readFileSync(dataPath(name))];
    expect([record.rows, record.names.length]).toEqual([rows, channels]);
    expect(record.columns.at(-2).at(-1)).toBe(bytes.readDoubleLE(bytes.length - 16));
  });

  test("the UFF spectrum is refused as one", async () => {
    expect(await refusal(read("formats/sample_dataset58_psd.uff"))).toContain("(a spectrum), not a time history");
  });
});
