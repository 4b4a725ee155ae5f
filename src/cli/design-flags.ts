import type { Command } from "commander";
import { detectors, estimators } from "../methods/registry.js";
import { addChannelFlags, addGroup, number, numbers } from "./flags.js";
import { addPlantFlags } from "./plant-flags.js";
import { addRecordFlags } from "./record-flags.js";

const choices = (methods: readonly { name: string; help: string }[]): string =>
  methods.map(({ name, help }) => `${name}: ${help}`).join("\n");

/** The flags that `design` and `tune` share. */
export function addDesignFlags(command: Command): Command {
  command.option(
    "--model <plant>",
    "a plant file (JSON or MAT): taken as exact, or fitted to the healthy records if there are any",
  );
  addRecordFlags(addChannelFlags(command));
  addGroup(command, "Detection:", [
    ["--detector <name>", `auto (default), none, or one of\n${choices(detectors)}`],
    ["--false-alarm-rate <share>", "share of healthy decisions that may alarm (default: 0.01)", number],
    ["--validate <record>", "set thresholds and error bars on this healthy record, not by cross-validation"],
    ["--past <p>", "VARX order (default: from the data)", number],
    ["--window <samples>", "detection window: longer finds smaller faults, later (default: automatic)", number],
    ["--feedthrough", "also identify D; biased under feedback without delay"],
    ["--angles <channels>", "channels in degrees that wrap at 360"],
    ["--no-lasting", "leave out the test of each output against the other channels"],
    ["--on-delay <n>", "raise the alarm only after n decisions in a row above the threshold", number],
    ["--off-delay <n>", "clear it only after n in a row below", number],
  ]);
  addGroup(command, "Estimation:", [
    ["--estimate <channels>", "faults to estimate: an input's actuator, an output's sensor, or a plant's named fault"],
    ["--estimator <name>", `one of these (default: ${estimators[0].name})\n${choices(estimators)}`],
    ["--horizon <samples>", "samples that each estimate looks back over (default: automatic)", number],
    ["--fault-size <sizes>", "typical size of the faults in their own units, as a prior for tracking", numbers],
    ["--hankel-columns <m>", "block columns that stand in for the initial state (default: automatic)", number],
    ["--gamma-f2 <bound>", "bound on the bias that comes from the fault itself", number],
    ["--gamma-z2 <bound>", "bound on the bias that comes from large signals", number],
    ["--online-threshold <alpha>", "re-optimise only when that bias exceeds this (default: 0, every sample)", number],
  ]);
  addPlantFlags(command);
  return addGroup(command, "Checking against the papers:", [
    ["--textbook", "the published equations and nothing else: no scaling, regularisation or calibration"],
    ["--solver <name>", "scs: plain SCS for every program, with no refinement"],
  ]);
}
