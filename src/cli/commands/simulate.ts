import { type Command, InvalidArgumentError } from "commander";
import { addExamples, addGroup, number, numbers } from "../flags.js";

const FAULT = /^(.+):(step|ramp|sine|stuck)(?::(.*))?$/;
const SETTING = /^\s*(size|start|end|period)=(.*)$/;

/** Parses "leak:step:size=2,start=100", and adds it to those given before. */
function fault(text: string, previous: object[] = []): object[] {
  const [, name, shape, settings] = FAULT.exec(text) ?? [];
  if (!name) {
    throw new InvalidArgumentError("Write a name, then step, ramp, sine or stuck, as in leak:step:size=2,start=100.");
  }
  const entries = (settings ? settings.split(",") : []).map((setting) => {
    const [, key, value] = SETTING.exec(setting) ?? [];
    if (key) return [key, number(value)];
    throw new InvalidArgumentError(`"${setting}" must be size, start, end or period, with a value, as in size=2.`);
  });
  return [...previous, { fault: name, shape, ...Object.fromEntries(entries) }];
}

/** Parses "1,0;0,1". */
function matrix(text: string): number[][] {
  return text.split(";").map(numbers);
}

export function addSimulateCommand(program: Command): void {
  const command = program
    .command("simulate")
    .description("write a record of a plant model, with faults if asked")
    .requiredOption("--model <plant>", "the plant file (JSON or MAT)")
    .option("-o, --output <record.csv>", "where to write the record (default: stdout)")
    .option("--samples <n>", "length of the record (default: 1000, or that of --input-record)", number)
    .option("--seed <n>", "the same seed gives the same noise (default: 1)", number)
    .action(async (flags) => (await import("../actions/simulate.js")).simulateCommand(flags));
  addGroup(command, "Inputs, as one value for all or one each:", [
    ["--input <levels>", "a constant input, or the reference under feedback (default: the plant's u0, or 0)", numbers],
    ["--input-record <record>", "take it from a record that has the plant's inputs by name"],
    ["--excitation <sd>", "add white noise of this standard deviation to it", numbers],
    ["--feedback <K>", 'close the loop with u = K·(y − y0) + input; a row per input, as in "0,-1;2,0"', matrix],
    ["--initial-state <values>", "one value per state (default: zeros)", numbers],
  ]);
  addGroup(command, "Noise and faults:", [
    ["--noise <kind>", "gaussian (default), uniform, heavy-tailed or none"],
    ["--process-noise <kind>", "the same for the process noise alone"],
    [
      "--fault <name:shape:settings>",
      "step, ramp, sine or stuck, with size, start, end, period; may be repeated",
      fault,
    ],
    ["--truth", "add a column NAME_fault with each fault's true value"],
  ]);
  addExamples(
    command,
    "faultcone simulate --model plant.json --excitation 1 -o healthy.csv",
    "faultcone simulate --model plant.json --seed 2 --fault torque:step:size=0.05,start=101 -o faulty.csv",
    "faultcone simulate --model plant.json --input 1 --fault angle:stuck:start=300,end=600",
  );
}
