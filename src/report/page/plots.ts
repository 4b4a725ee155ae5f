/** Charts against a quantity other than time. */
import uPlot from "uplot";
import { brief } from "../../core/text.js";
import type { Line, Plot, PlotAxis } from "../chart.js";
import { axis, colour, type Drawing, padded, paint, segment } from "./look.js";

/** Pixels that one character of an axis label takes, roughly. */
const CHARACTER = 6.5;

function drawMarks(chart: uPlot, { marks = [] }: Plot): void {
  const { left, top, width, height } = chart.bbox;
  paint(chart, (context, ratio) => {
    context.strokeStyle = colour("grey", 0.7);
    context.fillStyle = colour("muted");
    context.textAlign = "center";
    context.textBaseline = "bottom";
    context.setLineDash([3 * ratio, 3 * ratio]);
    let free = -Infinity;
    for (const { x, label } of marks) {
      const at = Math.round(chart.valToPos(x, "x", true)) + 0.5;
      if (at < left || at > left + width + 1) continue;
      segment(context, [at, top], [at, top + height]);
      const half = context.measureText(label).width / 2 + 3 * ratio;
      const centre = Math.max(left + half, Math.min(at, left + width - half));
      if (centre - half < free) continue;
      context.fillText(label, centre, top - 2 * ratio);
      free = centre + half;
    }
  });
}

function drawScatter(chart: uPlot, { scatter }: Plot): void {
  paint(chart, (context, ratio) => {
    const shrink = Math.min(1, 0.4 + chart.width / 1200);
    for (const { x, y, ink, radius } of scatter?.groups ?? []) {
      context.fillStyle = colour(ink, 0.85);
      for (const [i, place] of x.entries()) {
        context.beginPath();
        context.arc(
          chart.valToPos(place, "x", true),
          chart.valToPos(y[i], "right", true),
          radius * ratio * shrink,
          0,
          2 * Math.PI,
        );
        context.fill();
      }
    }
  });
}

function drawErrorBars(chart: uPlot, { x, y, error = [], ink }: Line): void {
  paint(chart, (context, ratio) => {
    context.strokeStyle = colour(ink);
    for (const [i, half] of error.entries()) {
      const at = chart.valToPos(x[i], "x", true);
      const [top, bottom] = [y[i] + half, y[i] - half].map((value) => chart.valToPos(value, "y", true));
      segment(context, [at, top], [at, bottom]);
      for (const end of [top, bottom]) segment(context, [at - 3 * ratio, end], [at + 3 * ratio, end]);
    }
  });
}

/** As many of the names as fit, each cut to the room that it has. */
function namedAxis(names: readonly string[]): uPlot.Axis {
  const longest = Math.min(10, Math.max(...names.map((name) => name.length)));
  const places = (chart: uPlot): number[] => {
    const stride = Math.ceil((names.length * (longest + 1) * CHARACTER) / Math.max(1, chart.width - 50));
    return names.map((_, i) => i).filter((i) => i % stride === 0);
  };
  const cut = (name: string): string => (name.length > longest ? `${name.slice(0, longest - 1)}…` : name);
  return axis({ size: 22, splits: places, values: (_, splits) => splits.map((i) => cut(names[i])) });
}

function labelledAxis({ label, log }: PlotAxis, options: uPlot.Axis): uPlot.Axis {
  return axis({ ...(label && { label }), ...options }, log);
}

function horizontalScale({ log, names }: PlotAxis): uPlot.Scale {
  if (names) return { time: false, range: [-0.5, names.length - 0.5] };
  return {
    time: false,
    distr: log ? 3 : 1,
    range: (_, least, most) => (least < most ? [least, most] : padded(least, most, log)),
  };
}

function seriesOf({ ink, dashed, dotted }: Line): uPlot.Series {
  const points = { show: dotted ?? false, size: 6, fill: colour(ink) };
  return { stroke: colour(ink), width: dotted ? 2 : 1.25, dash: dashed ? [6, 4] : undefined, spanGaps: true, points };
}

export function plot(spec: Plot): Drawing {
  const { x, y, lines, scatter, marks } = spec;
  const data = uPlot.join(lines.map((line) => [line.x, line.y]));
  const drawOver = (chart: uPlot): void => {
    drawScatter(chart, spec);
    for (const line of lines) drawErrorBars(chart, line);
  };
  const right = scatter && labelledAxis(scatter.axis, { scale: "right", side: 1, size: 30, grid: { show: false } });
  return {
    data,
    options: {
      padding: [marks ? 20 : 8, scatter ? 0 : 16, 0, 0],
      scales: {
        x: horizontalScale(x),
        y: { range: y.range ?? ((_, least, most) => padded(least, most)) },
        ...(scatter && { right: { auto: false, range: scatter.axis.range } }),
      },
      axes: [
        x.names ? namedAxis(x.names) : labelledAxis(x, { size: 24, space: 60 }),
        labelledAxis(y, { size: 40 }),
        ...(right ? [right] : []),
      ],
      series: [{}, ...lines.map(seriesOf)],
      cursor: { y: false, drag: { x: !x.names, dist: 4 } },
      hooks: { drawAxes: [(chart) => drawMarks(chart, spec)], draw: [drawOver] },
    },
    readout: (i) => {
      const values = data.slice(1).flatMap((series) => (typeof series[i] === "number" ? brief(series[i], 3) : []));
      return `${x.names?.[data[0][i]] ?? brief(data[0][i])}:  ${values.join(" · ")}`;
    },
  };
}
