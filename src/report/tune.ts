/** The page of trade-off and ROC curves. */

import { brief, flagOf, percent } from "../core/text.js";
import type { Curve } from "../methods/designed.js";
import { cautions, figure, folded, type LegendEntry, section, table, tally } from "./blocks.js";
import type { Ink, Line, Plot } from "./chart.js";
import { documentOf, type Verdict } from "./document.js";
import { type Content, type Html, html } from "./html.js";

const INKS: readonly Ink[] = ["blue", "orange", "green", "purple", "red", "teal"];
/** The verdict quotes the point of each ROC curve that is nearest this false-alarm rate, unless another was asked for. */
const USUAL_RATE = 0.01;

/** A bound that is rounded further may fall below the least that is feasible. */
const BOUND_DIGITS = 8;

const NAMES: Record<string, string> = {
  falseAlarmRate: "False alarms",
  detectionRate: "Detection",
  gaussianFalseAlarmRate: "False alarms, Gaussian noise",
  gaussianDetectionRate: "Detection, Gaussian noise",
  threshold: "Threshold",
  bias: "Bias",
  variance: "Variance",
  rmse: "Total error (RMSE)",
};

const nameOf = (column: string): string => (Object.hasOwn(NAMES, column) ? NAMES[column] : flagOf(column));
const isRoc = ({ columns }: Curve): boolean => columns.includes("detectionRate");
const column = ({ columns, rows }: Curve, name: string): number[] => rows.map((row) => row[columns.indexOf(name)]);
const indexOfLeast = (values: readonly number[]): number => values.indexOf(Math.min(...values));
const legendOf = (lines: readonly Line[]): LegendEntry[] =>
  lines.map(({ label, ink, dashed }) => ({ label, ink, shape: dashed ? "dashed" : "line" }));

function nearest(curve: Curve, rate: number): { rate: number; detection: number } {
  const rates = column(curve, "falseAlarmRate");
  const at = indexOfLeast(rates.map((value) => Math.abs(Math.log(value / rate))));
  return { rate: rates[at], detection: column(curve, "detectionRate")[at] };
}

function best(curve: Curve): { value: number; rmse: number } {
  const errors = column(curve, "rmse");
  const at = indexOfLeast(errors);
  return { value: curve.rows[at][0], rmse: errors[at] };
}

function verdictOf(curves: readonly Curve[], rate: number): Verdict {
  if (curves.length === 0) {
    return {
      tone: "caution",
      label: "No curves",
      sentence: "There is no curve to draw: the detector sees none of the faults.",
    };
  }
  if (!curves.every(isRoc)) {
    const { value, rmse } = best(curves[0]);
    const sentence = `Of the values of ${flagOf(curves[0].columns[0])} that were tried, ${brief(value, BOUND_DIGITS)} estimates the trial fault best, with a typical error of ${percent(rmse, 2)} of its size.`;
    return { tone: "neutral", label: "Trade-off", sentence };
  }
  const points = curves.map((curve) => nearest(curve, rate));
  const found = points.map(({ detection }) => detection);
  const [least, most] = [Math.min(...found), Math.max(...found)].map((share) => `${Math.round(100 * share)}%`);
  const hardest = curves[indexOfLeast(found)].title;
  const fault = hardest.replace(/^.*? for /, "");
  const often = `${hardest.startsWith("Worst-case") ? "at least " : ""}${least} of the time`;
  const others =
    curves.length > 1 ? `; the best caught of the ${tally(curves.length, "trial fault")} reaches ${most}` : "";
  const sentence = `At ${percent(points[0].rate)} false alarms, the detector catches ${fault}, ${often}${others}.`;
  return { tone: "neutral", label: "Trade-off", sentence };
}

function rocLines(curve: Curve, i: number): Line[] {
  const percents = (name: string): number[] => column(curve, name).map((share) => 100 * share);
  const line = {
    label: curve.title.replace(/^ROC for /, ""),
    ink: INKS[i],
    x: percents("falseAlarmRate"),
    y: percents("detectionRate"),
    dotted: true,
  };
  if (!curve.columns.includes("gaussianDetectionRate")) return [line];
  const [x, y] = [percents("gaussianFalseAlarmRate"), percents("gaussianDetectionRate")];
  const inView = (_: number, k: number): boolean => x[k] >= line.x[0];
  return [
    line,
    {
      label: "the same, if the noise is Gaussian",
      ink: INKS[i],
      x: x.filter(inView),
      y: y.filter(inView),
      dashed: true,
    },
  ];
}

function rocSection(curves: readonly Curve[], rate: number): Content {
  const figures: Html[] = [];
  for (let from = 0; from < curves.length; from += INKS.length) {
    const lines = curves.slice(from, from + INKS.length).flatMap(rocLines);
    const marked = nearest(curves[from], rate).rate;
    const plot: Plot = {
      kind: "plot",
      x: { label: "False alarms, % of healthy decisions", log: true },
      y: { label: "Detection, %", range: [0, 102] },
      lines,
      marks: [{ x: 100 * marked, label: percent(marked) }],
    };
    figures.push(figure({ title: "ROC curves", legend: legendOf(lines), size: "huge" }, plot));
  }
  const lead =
    "A lower threshold catches more faults and raises more false alarms. Choose a point with --false-alarm-rate.";
  return figures.length > 0 && section("Detection against false alarms", lead, figures);
}

function tradeOffFigure(curve: Curve): Html {
  const [varied] = curve.columns;
  const x = column(curve, varied);
  const lines: Line[] = [
    { label: "total error (RMSE)", ink: "blue", x, y: column(curve, "rmse"), dotted: true },
    { label: "bias", ink: "orange", x, y: column(curve, "bias"), dotted: true },
    { label: "noise (√variance)", ink: "green", x, y: column(curve, "variance").map(Math.sqrt), dotted: true },
  ];
  const log = Math.min(...x) > 0 && Math.max(...x) > 30 * Math.min(...x);
  const marks = [{ x: best(curve).value, label: "least error" }];
  return figure(
    { title: curve.title, legend: legendOf(lines), size: "huge" },
    { kind: "plot", x: { label: flagOf(varied), log }, y: { label: "Error, as a share of the fault" }, lines, marks },
  );
}

function numbersOf({ title, columns, rows }: Curve): Html {
  const cell = (value: number, j: number): string =>
    columns[j].endsWith("Rate") ? percent(value) : brief(value, j === 0 ? BOUND_DIGITS : 4);
  return folded(
    title,
    table(
      columns.map((name) => `>${nameOf(name)}`),
      rows.map((row) => row.map(cell)),
    ),
  );
}

export function tunePage(curves: readonly Curve[], subject?: string, falseAlarmRate = USUAL_RATE): string {
  const tradeOffs = curves.filter((curve) => !isRoc(curve)).map(tradeOffFigure);
  const lead =
    "The total error has two parts: a bias, and noise. Each curve varies one option, and marks where the total is least.";
  return documentOf({
    kind: "Tuning report",
    subject,
    verdict: verdictOf(curves, falseAlarmRate),
    body: [
      cautions(curves[0]?.warnings ?? []),
      rocSection(curves.filter(isRoc), falseAlarmRate),
      tradeOffs.length > 0 && section("Bias against noise", lead, html`<div class="grid wide">${tradeOffs}</div>`),
      curves.length > 0 && section("The numbers", "", curves.map(numbersOf)),
    ],
  });
}
