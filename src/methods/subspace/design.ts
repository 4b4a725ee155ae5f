import { InputError } from "../../core/errors.js";
import { brief, counted, listed, percent } from "../../core/text.js";
import { findAllModes } from "../../modal/all-modes.js";
import { findModes } from "../../modal/find-modes.js";
import { withProgrammedPoles } from "../../modal/programmed-modes.js";
import { structureFrom } from "../../modal/structure.js";
import type { SignalRecord } from "../../records/record.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import type { DesignedDetector } from "../designed.js";
import type { DesignSummary } from "../summary.js";
import { type BlockDesign, fileLength, longestBlock, spanOf } from "./choose-block.js";
import { withSensitivities } from "./element-sensitivities.js";
import { bandsOf, effectsOf, type SubspaceGains } from "./gains.js";
import type { VibrationSettings } from "./options.js";
import { modeSearchOptions, modeSearchWarnings, type VibrationData, vibrationData } from "./recording.js";
import { designTextbookBlocks } from "./textbook-design.js";
import { designTwoSample } from "./two-sample-design.js";
import { parameterCount } from "./two-sample-test.js";

const BY_SCS = "SCS solved the subspace fit (34) and the shift-invariance fit (17) of the healthy modes";

function summaryOf(
  gains: SubspaceGains,
  { precision }: BlockDesign,
  data: VibrationData,
): Omit<DesignSummary, "warnings"> {
  const { block, modes: watched, elements, test } = gains;
  const modes = watched.map(({ name, omega, damping }, i) => ({
    name,
    frequency: (omega * data.sampleRate) / (2 * Math.PI * gains.decimation),
    damping,
    changeSd: precision[i],
    effects: effectsOf(gains, i),
  }));
  const method = test.kind === "textbook" ? "the paper's χ² test" : "each block's modes against the healthy ones";
  const bands = bandsOf(gains);
  const { lags, decimation } = bands[bands.length - 1];
  const models = bands.map((band) => `${counted(band.lags, "lag")}, decimation ${band.decimation}`).join("; ");
  const range = test.kind === "tracked" && test.conditions;
  const conditions = range
    ? data.conditions.map((name, j) => `"${name}" from ${brief(range.least[j])} to ${brief(range.most[j])}`)
    : [];
  return {
    facts: [
      { label: "Detector", text: `subspace: ${method}; ${models}` },
      { label: "Block", text: `one decision every ${spanOf(block, data)}` },
      ...conditions.map((text) => ({ label: "Condition", text })),
      ...modes.map(({ name, frequency, damping, changeSd, effects }) => ({
        label: name,
        text:
          `${brief(frequency)} ${data.unit}, damping ${percent(damping, 2)}; ` +
          effects.map((effect, j) => `${percent(effect, 2)} per unit of "${data.conditions[j]}"; `).join("") +
          `a block measures it to ±${percent(changeSd, 2)}`,
      })),
      ...(elements.length > 0 ? [{ label: "Elements", text: listed(elements) }] : []),
    ],
    figures: { degreesOfFreedom: parameterCount(watched), block, order: 2 * modes.length, lags, decimation, modes },
  };
}

/** `records` hold the monitor's channels alone, in the user's units: `inputs` conditions, then the sensors. */
export async function designVibrationDetector(
  records: readonly SignalRecord[],
  settings: VibrationSettings,
  inputs: number,
): Promise<DesignedDetector<SubspaceGains>> {
  const { textbook, falseAlarmRate } = settings;
  const data = vibrationData(records, inputs);
  const structure = settings.structure && structureFrom(settings.structure, data.names);
  if (structure && data.unit !== "Hz") {
    throw new InputError(
      `${data.source} has no sample rate, so it cannot be matched to the structure. Give --sample-rate.`,
    );
  }
  // By default an order only limits the modes that are watched: a model that left out the rest would be biased.
  const rules = modeSearchOptions({ ...settings, order: textbook ? settings.order : undefined }, data);
  const file = settings.block === undefined ? fileLength(data) : undefined;
  const single = textbook && (await findModes(data, rules, settings));
  const bySvd = single
    ? { bands: [single], spectrum: single.spectrum }
    : await findAllModes(data, { ...rules, block: file }, settings, settings.block ?? file ?? longestBlock(data));
  const byScs = settings.solver === "scs";
  const { found, warnings } = byScs
    ? await withProgrammedPoles(bySvd, { criterion: "frobenius", stable: false })
    : { found: bySvd, warnings: [] };
  if (found.bands.every(({ modes }) => modes.length === 0)) {
    throw new InputError(
      `No mode stands out from the noise in ${data.source}, so there is nothing to watch. ` +
        "Record for longer, check --band and --max-damping, or use another detector.",
    );
  }
  const plan = await (textbook
    ? designTextbookBlocks(found.bands[0], data, settings)
    : designTwoSample(found, data, settings));
  const { decimation } = plan;
  const located = structure && withSensitivities(plan.modes, structure, data, decimation);
  const gains: SubspaceGains = {
    kind: "subspace",
    offset: textbook ? data.offset.map(() => 0) : data.offset,
    scale: data.scale,
    decimation,
    lags: plan.lags,
    block: plan.block,
    modes: located?.modes ?? plan.modes,
    test: plan.test,
    elements: structure?.elements.map(({ name }) => name) ?? [],
  };

  const degrees = parameterCount(plan.modes);
  const threshold = chiSquareThreshold(falseAlarmRate, degrees);
  const { facts, figures } = summaryOf(gains, plan, data);
  const promise =
    `${brief(threshold)}, for ${percent(falseAlarmRate)} of healthy blocks ` + `(${degrees} degrees of freedom)`;
  return {
    gains,
    threshold,
    block: plan.block,
    summary: {
      facts: [...facts, { label: "Threshold", text: promise }, ...(byScs ? [{ label: "Solver", text: BY_SCS }] : [])],
      figures: { threshold, ...figures },
      warnings: [
        ...modeSearchWarnings(found, rules, data),
        ...warnings,
        ...plan.warnings,
        ...(located?.warnings ?? []),
      ],
    },
  };
}
