import type { Command } from "commander";
import { addGroup, number, numbers } from "./flags.js";

interface Reference {
  fault?: string;
  size: number | number[];
}

/** Parses "0.5", "leak=0.5" or "leak=0,0.5,1", and adds it to those given before. */
function reference(text: string, previous: Reference[] = []): Reference[] {
  const split = text.lastIndexOf("=");
  const values = numbers(text.slice(split + 1));
  const size = values.length === 1 ? values[0] : values;
  return [...previous, split < 0 ? { size } : { fault: text.slice(0, split).trim(), size }];
}

/** The flags of `plantOptions`, for `design` and `tune`. */
export function addPlantFlags(command: Command): Command {
  return addGroup(command, "Parity, GLR and BMPM detectors:", [
    ["--watch <faults>", "faults to detect (default: the plant's own, or every actuator and sensor)"],
    ["--disturbances <faults>", "a plant's faults, actuators or sensors to decouple instead"],
    ["--basis <terms>", "polynomial terms in a fault's profile: 1 is a constant (default: any profile)", number],
    ["--reference-fault <[name=]size>", "a fault to rate, and to tune bmpm-scalar for; may be repeated", reference],
    ["--alpha <alpha>", "BMPM's α, instead of --false-alarm-rate", number],
    ["--covariance-bound <share>", "BMPM holds if each noise covariance is off by this much, as in 0.1", number],
    ["--rms-window <samples>", "samples in the parity detector's RMS (default: the window)", number],
  ]);
}
