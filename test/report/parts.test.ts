import fc from "fast-check";
import { expect, test } from "vitest";
import { dataElement, html } from "../../src/report/html.js";
import { pack, unpack } from "../../src/report/packed.js";
import { Envelope } from "../../src/report/run/envelope.js";
import { durationText, placeText, stretchText } from "../../src/report/time.js";

test("an envelope holds the extremes of exactly the rows that each bucket names", () => {
  const value = fc.oneof(fc.integer({ min: -99, max: 99 }), fc.constant(NaN));
  fc.assert(
    fc.property(
      fc.array(fc.tuple(value, value), { minLength: 1, maxLength: 300, size: "max" }),
      fc.integer({ min: 2, max: 17 }),
      (rows, most) => {
        const envelope = new Envelope(2, most);
        for (const [sample, row] of rows.entries()) {
          envelope.add({ sample, time: NaN }, { sample, time: NaN }, Float64Array.from(row));
        }
        const { low: first, high: last } = envelope.bounds("sample");
        expect(first.length).toBeLessThanOrEqual(most);
        expect([...first, rows.length]).toEqual([0, ...last.map((sample) => sample + 1)]);
        for (const lane of [0, 1]) {
          const held = Array.from(first, (from, i) =>
            rows
              .slice(from, last[i] + 1)
              .map((row) => row[lane])
              .filter(Number.isFinite),
          );
          expect([...envelope.lane(lane).low]).toEqual(
            held.map((values) => (values.length ? Math.min(...values) : NaN)),
          );
          expect([...envelope.lane(lane).high]).toEqual(
            held.map((values) => (values.length ? Math.max(...values) : NaN)),
          );
        }
      },
    ),
  );
});

test("packing keeps gaps, small moves on a high level, and absurd values as large ones", () => {
  const through = (values, bits?) => unpack(pack(Float64Array.from(values), bits));
  expect(through([1e9 + 0.25, NaN, 1e9 + 0.5])).toEqual([1e9 + 0.25, NaN, 1e9 + 0.5]);
  expect(through([1741593600.001, 3], 64)).toEqual([1741593600.001, 3]);
  expect(through([1, 1e300]).map(Math.log10).map(Math.floor)).toEqual([0, 38]);
  expect(through([])).toEqual([]);
});

test("values stay text in markup and in data", () => {
  expect(html`<p title="${`"'`}">${["<b>&", html`<i></i>`, undefined, 0, "\u202e"]}</p>`.text).toBe(
    '<p title="&quot;&#39;">&lt;b&gt;&amp;<i></i>0\ufffd</p>',
  );
  const json = dataElement("chart", ["</script><!--"]).text.match(/>(.*)<\/script>$/)[1];
  expect(json).not.toContain("<");
  expect(JSON.parse(json)).toEqual(["</script><!--"]);
});

test("places and durations read as a person would write them", () => {
  const ten = Date.UTC(2025, 2, 10, 10) / 1000;
  expect([ten, ten + 10, ten + 0.25].map((time) => placeText("date", time))).toEqual([
    "2025-03-10 10:00:00",
    "2025-03-10 10:00:10",
    "2025-03-10 10:00:00.25",
  ]);
  expect(stretchText("date", ten, ten + 60)).toBe("2025-03-10 10:00:00 to 10:01:00");
  expect(stretchText("date", ten, ten + 86_400)).toBe("2025-03-10 10:00:00 to 2025-03-11 10:00:00");
  expect(stretchText("seconds", 0, 90_061.5)).toBe("0:00:00 to 25:01:01.5");
  expect([0.02, 600, 7200, 259_200].map(durationText)).toEqual(["0.02 s", "10 min", "2 h", "3 days"]);
});
