/** How well a plant fits its log, and what the log changed. */
import { brief, counted, listed, percent } from "../core/text.js";
import { MOST_ENTRIES, type PlantFit } from "../identify/plant/fit.js";
import { fitRegularised } from "../identify/regularised.js";
import { congruence } from "../linalg/products.js";
import { type DesignSummary, joinSummaries } from "../methods/summary.js";
import { type Plant, plantFacts, plantWarnings } from "../systems/plant.js";
import type { FittedModel } from "./fit-model.js";

/** The log alone does clearly better if its errors are this many times smaller. Chance gives a few percent. */
const CLEARLY_BETTER = 1.2;
/** An entry that moves by more than this share was not just imprecise. */
const FAR_OFF = 0.5;
/** Outputs that get a line of their own. All are in the figures. */
const MOST_LINES = 12;

function noiseFact(stated: Plant, { plant, widened }: PlantFit): string {
  const missing = stated.origin?.missing ?? [];
  const sensors = plant.R.diag().map((variance, i) => `${plant.outputs[i]} ±${brief(Math.sqrt(variance), 2)}`);
  const totals = ({ F, Q, R }: Plant): Record<"Q" | "R", number[]> => ({ Q: congruence(F, Q).diag(), R: R.diag() });
  const compared = (["Q", "R"] as const).flatMap((key) => {
    const [before, after] = [totals(stated)[key], totals(plant)[key]];
    const ratios = before.flatMap((variance, i) => (variance > 0 ? [after[i] / variance] : []));
    if (missing.includes(key)) return [];
    if (ratios.length === 0) return [`${key} is not 0`];
    const ends = new Set([Math.min(...ratios), Math.max(...ratios)].map((ratio) => brief(ratio, 2)));
    return [`${key} is ${[...ends].join(" to ")} × the model's`];
  });
  return [
    `from the log: sensors ${listed(sensors)}`,
    ...compared,
    ...(widened ? ["it also enters where F has none"] : []),
  ].join("; ");
}

function correctionSummary({ corrections, isTooLarge, plant }: PlantFit): Partial<DesignSummary> {
  if (corrections.length === 0) {
    const text = isTooLarge
      ? `as given: with over ${MOST_ENTRIES} entries it is not corrected, and its error counts as noise`
      : "as given: no change in its entries fits the log clearly better";
    return { facts: [{ label: "Model", text }], figures: { largestCorrection: 0 } };
  }
  const { matrix, row, column, change } = corrections.reduce((a, b) =>
    Math.abs(b.change) > Math.abs(a.change) ? b : a,
  );
  const input = "BD".includes(matrix) ? `, for ${plant.inputs[column]}` : "";
  const largest = `${percent(Math.abs(change), 2)} in row ${row + 1}, column ${column + 1} of the discrete ${matrix}${input}`;
  const farOff =
    `The model is far from the log: it had to change by ${largest}. The sizes and names of faults may be wrong. ` +
    "Check its signs, units and delays, and the order of the channels.";
  return {
    facts: [{ label: "Model", text: `corrected by the log, most by ${largest}` }],
    warnings: Math.abs(change) > FAR_OFF ? [farOff] : [],
    figures: { largestCorrection: Math.abs(change) },
  };
}

/** Each output's one-step prediction error, beside that of a model from the log alone. */
function outputSummary(
  { plant, errors, statedErrors, corrections }: PlantFit,
  alone: FittedModel,
): Partial<DesignSummary> {
  const { moments, shape, regularisation, scaling, deadTime, data } = alone;
  const variances = fitRegularised(moments, shape, { ...regularisation, drift: [] }).innovationCovariance.diag();
  const fits = plant.outputs.map((output, i) => ({
    output,
    error: errors[i],
    errorAsGiven: statedErrors[i],
    errorFromLogAlone: Math.sqrt(variances[i]) * scaling.scale[shape.inputs + i],
  }));
  const facts = fits.slice(0, MOST_LINES).map(({ output, error, errorAsGiven, errorFromLogAlone }, i) => {
    const asGiven = corrections.length > 0 ? `±${brief(errorAsGiven, 3)} as given, ` : "";
    const text = `${output}: predicted to ±${brief(error, 3)}; ${asGiven}±${brief(errorFromLogAlone, 3)} from the log alone`;
    return { label: i === 0 ? "Fit" : "", text };
  });
  const poor = fits
    .filter(({ error, errorFromLogAlone }) => error > CLEARLY_BETTER * errorFromLogAlone)
    .map(({ output, error, errorFromLogAlone }) => `"${output}" ${brief(error / errorFromLogAlone, 2)} times`);
  const late = deadTime
    ? ` In the log, ${data.names[deadTime.from]} acts on ${data.names[deadTime.to]} after about ${counted(deadTime.samples, "sample")}.`
    : "";
  const better =
    `The log alone predicts ${listed(poor)} better than the model, which may lack a delay, a lag or a coupling.${late} ` +
    "Mend the model, or design without --model, which may find smaller faults.";
  return { facts, warnings: poor.length > 0 ? [better] : [], figures: { modelFit: fits } };
}

/** `alone` is the model of the log alone, and `used` the rows that the plant was fitted to. */
export function fitSummary(stated: Plant, fit: PlantFit, alone: FittedModel, used: number): DesignSummary {
  const { plant } = fit;
  const rows = alone.data.records.reduce((sum, record) => sum + record.rows, 0);
  const [point, ...delays] = plantFacts(plant);
  const still = plant.inputs.filter((_, j) => alone.regularisation.constant.includes(j)).map((name) => `"${name}"`);
  const unchecked =
    `${listed(still)} did not move in the log, so the model's response is unchecked there. After a move, ` +
    "rows are marked out_of_range and an error in B looks like a fault. Log the plant while its inputs move.";
  const fittedPlant = JSON.parse(JSON.stringify({ ...plant, origin: undefined }));
  return joinSummaries(
    {
      facts: [
        {
          label: "Healthy data",
          text: `${counted(rows, "row")}${used < rows ? `, of which ${used} were fitted` : ""}`,
        },
        { ...point, text: `${point.text}, from the log${stated.u0 || stated.y0 ? " in place of the model's" : ""}` },
        ...delays,
        { label: "Noise", text: noiseFact(stated, fit) },
      ],
      warnings: [...plantWarnings(stated), ...alone.dataWarnings, ...(still.length > 0 ? [unchecked] : [])],
      figures: { samples: used, fittedPlant },
    },
    correctionSummary(fit),
    outputSummary(fit, alone),
  );
}
