import { brief, counted, listed } from "../../core/text.js";
import { parseMonitorFile } from "../../monitor/file.js";
import { Stepper } from "../../monitor/stepper.js";
import { ownStates, type Plant, plantFacts, plantWarnings } from "../../systems/plant.js";
import { partialPlantFrom } from "../../systems/plant-file.js";
import { eigenvalues } from "../../systems/zeros.js";
import { flagsText } from "../record-flags.js";
import { table } from "../terminal.js";
import type { Inspection } from "./record.js";

const names = (list: readonly string[]): string => listed(list, 60) || "none";
const seconds = (time: number | undefined): string => (time === undefined ? "not stated" : `${brief(time, 6)} s`);

function stability(radius: number): string {
  if (Math.abs(radius - 1) < 1e-6) return "on the unit circle, as with an integrator";
  return radius < 1 ? "stable" : "unstable";
}

function inspectPlant(plant: Plant, source: string): Inspection {
  const { A, inputs, outputs, faults, sampleTime, u0, y0, origin } = plant;
  const held = A.rows - ownStates(plant);
  const poles = eigenvalues(A);
  const radius = poles.length > 0 ? Math.hypot(poles[0].re, poles[0].im) : 0;
  const facts = [
    ["Inputs", names(inputs)],
    ["Outputs", names(outputs)],
    ["Faults", names(faults)],
    ["Sample time", seconds(sampleTime)],
    ...plantFacts(plant).map(({ label, text }) => [label, text]),
    ...(origin?.missing.length
      ? [["Noise", `no ${origin.missing.join(" or ")}: a design needs a healthy log as well`]]
      : []),
    ["Largest pole", `modulus ${brief(radius, 6)} in discrete time: ${stability(radius)}`],
  ];
  return {
    json: {
      kind: "plant",
      states: A.rows,
      inputs,
      outputs,
      faults,
      sampleTime,
      u0,
      y0,
      delaySamples: origin?.delays,
      poles,
    },
    text: `${source}: a plant with ${counted(A.rows, "state")}${held > 0 ? `, ${held} of them for delays` : ""}.\n${table(facts)}`,
    warnings: plantWarnings(plant),
  };
}

async function inspectMonitor(stored: unknown, source: string): Promise<Inspection> {
  // Setting it up to run checks every size.
  const { file, faults } = await Stepper.create(parseMonitorFile(stored, source), source);
  const { version, checksum, inputs, outputs, sampleTime, detector, estimator, options, summary } = file;
  const own = [
    { label: "Inputs", text: names(inputs) },
    { label: "Outputs", text: names(outputs) },
    { label: "Sampling", text: seconds(sampleTime) },
    ...(flagsText(file.reading ?? {}) ? [{ label: "Reads with", text: flagsText(file.reading ?? {}) }] : []),
  ].filter(({ label }) => !summary.facts.some((fact) => fact.label === label));
  const facts = [...own, ...summary.facts].map(({ label, text }) => [label, text]);
  const parts = { detector: detector?.gains.kind, estimator: estimator?.gains.kind };
  return {
    json: {
      ...summary.figures,
      kind: "monitor",
      version,
      checksum,
      inputs,
      outputs,
      faults,
      sampleTime,
      gains: parts,
      options,
      reading: file.reading,
      warnings: summary.warnings,
    },
    text: `${source}: a monitor (format ${version}, checksum ${checksum}).\n${table(facts)}`,
    warnings: summary.warnings,
  };
}

/** A parsed monitor file or plant file. */
export async function inspectModel(content: unknown, source: string): Promise<Inspection> {
  const isMonitor = typeof content === "object" && content !== null && ("format" in content || "checksum" in content);
  return isMonitor ? inspectMonitor(content, source) : inspectPlant(partialPlantFrom(content, source), source);
}
