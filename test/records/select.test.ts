import { InputError, parseRecord, recordFrom } from "faultcone";
import { describe, expect, test } from "vitest";
import { pickChannels, selectChannels } from "../../src/records/select.js";
import { columnsOf } from "./support.js";

const record = await parseRecord('time,"Flow, inlet",state,Straße,ΔP 1,p,P\n0,1,on,2,3,4,5\n1,6,on,7,8,9,10\n');

describe("choosing channels", () => {
  test.each([
    ["2", [0]],
    ["1-5", [0, 1, 2]],
    ["P,Flow, inlet,4,4", [4, 0, 1]],
    [
      ["STRASSE", 6, "δp_1"],
      [1, 3, 2],
    ],
  ])("%j", (spec, indices) => {
    expect(selectChannels(record, spec)).toEqual(indices);
  });

  test.each([
    ["1", "is time"],
    ["time", "--time none"],
    ["state", "holds text"],
    ["5-9", "no column 9"],
    ["0", "no column 0"],
    ["5-4", "Write 4-5"],
    ["Strase", 'Did you mean "Straße"'],
    ["p_", '"p", "P"'],
  ])("%s is refused", (spec, message) => {
    expect(() => selectChannels(record, spec)).toThrow(InputError);
    expect(() => selectChannels(record, spec)).toThrow(message);
  });

  test("a picked record has the order and spelling that were asked for", () => {
    const picked = pickChannels(record, ["P", "flow,INLET"]);
    expect([picked.names, picked.positions, columnsOf(picked)]).toEqual([
      ["P", "flow,INLET"],
      [7, 2],
      [
        [5, 10],
        [1, 6],
      ],
    ]);
  });

  test("one column cannot serve as two channels", () => {
    expect(() => pickChannels(recordFrom({ v: [1] }), ["v", "V"])).toThrow('for both "v" and "V"');
  });
});

describe("plain arrays", () => {
  test("rows and named columns give the same record", () => {
    const fromRows = recordFrom([[1, null], Float32Array.of(Infinity, 4)], { names: ["a", "b"], sampleRate: 5 });
    expect(columnsOf(fromRows)).toEqual([
      [1, NaN],
      [NaN, 4],
    ]);
    expect(recordFrom({ a: [1, NaN], b: [undefined, 4] }, { sampleRate: 5 })).toEqual(fromRows);
    expect(recordFrom(fromRows)).toEqual(fromRows);
  });

  test.each([
    [[[1, 2], [3]], {}, "Row 2 of the data has 1 values"],
    [[["1"]], {}, "type string"],
    [[1, 2], {}, "not an array"],
    [{ a: [1], b: [] }, {}, '"b"'],
    [[], {}, "no samples"],
    ["log.csv", {}, "readRecord"],
    [[[1]], { names: ["a", "b"] }, "one name for each"],
    [[[1]], { sampleRate: 0 }, "above 0"],
  ])("%j with %j is refused", (data, options, message) => {
    expect(() => recordFrom(data, options)).toThrow(message);
  });
});
