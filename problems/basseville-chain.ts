/**
 * Basseville, Abdelghani and Benveniste (1997), §6: tell damage from a change in the forces. The paper has no
 * experiment, so this one is ours: a chain of five masses with three sensors, 200,000 healthy samples, 20,000 a block,
 * and a false-alarm rate of 1%. The default test stands beside the paper's. Pass a number of trials to change the 200.
 * A second table has what else a structure meets when it is left alone: temperature, a machine and a drifting sensor.
 */
import { designMonitor, type Monitor, type RunResult, recordFrom, type SignalRecord } from "faultcone";
import { type Conditions, chain, shakeChain } from "./plants/chain.js";

const TRIALS = Number(process.argv[2] ?? 200);
const [HEALTHY, BLOCK] = [200_000, 20_000];
/** The trials take turns among a few healthy records, so that no lucky one decides the result. */
const REFERENCES = 4;

const inSpring = (trial: number, loss: number): number[] => [0, 1, 2, 3, 4].map((i) => (i === trial % 5 ? loss : 0));

const cases: [string, (trial: number) => Conditions][] = [
  ["forces tripled", () => ({ forces: [3, 3, 3, 3, 3] })],
  ["forces moved to one mass", (trial) => ({ forces: inSpring(trial, 2) })],
  ["forces varying in time", (trial) => ({ gusts: (k, i) => 4 ** Math.sin(k / (500 + 300 * i) + trial * (i + 1)) })],
  ["all frequencies 1% lower", () => ({ losses: Array(5).fill(1 - 0.99 ** 2) })],
  ["one spring 2% softer", (trial) => ({ losses: inSpring(trial, 0.02) })],
  ["one spring 5% softer", (trial) => ({ losses: inSpring(trial, 0.05) })],
];

const monitors = [];
for (let seed = 1; seed <= REFERENCES; seed++) {
  const healthy = shakeChain(HEALTHY, seed);
  const options = { detector: "subspace", block: BLOCK, structure: chain } as const;
  monitors.push([await designMonitor(healthy, options), await designMonitor(healthy, { ...options, textbook: true })]);
}

const share = (flags: boolean[]): string => `${((100 * flags.filter(Boolean).length) / flags.length).toFixed(1)}%`;
const line = (label: string, ...cells: string[]): void =>
  console.log(label.padEnd(28) + cells.map((cell) => cell.padStart(15)).join(""));

/** How often the softer spring is the suspect, its mean estimated loss, and how often that is within 2 sd. */
function isolation(results: RunResult[], truths: Conditions[]): string[] {
  const springs = results.map(({ suspect, estimates }, trial) => {
    const name = `spring${(trial % 5) + 1}`;
    const [loss, sd] = [estimates[name].estimate[0], estimates[name].sd[0]];
    return {
      named: suspect[0] === name,
      loss,
      covered: Math.abs(loss - (truths[trial].losses?.[trial % 5] ?? 0)) < 2 * sd,
    };
  });
  const meanLoss = springs.reduce((sum, { loss }) => sum + loss, 0) / springs.length;
  return [
    share(springs.map(({ named }) => named)),
    `${(100 * meanLoss).toFixed(2)}%`,
    share(springs.map(({ covered }) => covered)),
  ];
}

line(`${TRIALS} trials each`, "alarms", "paper's test", "right spring", "mean loss", "within 2 sd");
let seed = REFERENCES;
for (const [label, conditions] of cases) {
  const truths = Array.from({ length: TRIALS }, (_, trial) => conditions(trial));
  const results: RunResult[][] = [[], []];
  for (const [trial, truth] of truths.entries()) {
    const record = shakeChain(BLOCK, ++seed, truth);
    for (const [i, monitor] of monitors[trial % REFERENCES].entries()) results[i].push(monitor.run(record));
  }
  const alarms = results.map((runs) => share(runs.map(({ alarm }) => alarm[0] === 1)));
  line(label, ...alarms, ...(label.startsWith("one spring") ? isolation(results[0], truths) : []));
}

/** Healthy files under the swing, at two-hourly steps of its daily cycle. */
const FILES = 24;

/** The top sensor and a thermometer at some hour, when every frequency is up to 3% higher or lower. */
function atHour(hour: number, losses: readonly number[] = []): SignalRecord {
  const cold = Math.sin((2 * Math.PI * hour) / 24);
  const together = [0, 1, 2, 3, 4].map((i) => 1 - (1 - (losses[i] ?? 0)) * (1 + 0.03 * cold) ** 2);
  const top = shakeChain(BLOCK, ++seed, { losses: together }).columns[2];
  return recordFrom({ top, temperature: top.map(() => 15 - 12 * cold) }, { sampleRate: 50 });
}

/** A record with a machine's tone near `hertz`, whose speed swings by 0.3%. */
function withMachine(samples: number, hertz: number): SignalRecord {
  const record = shakeChain(samples, ++seed);
  const phase = (k: number): number => ((2 * Math.PI * hertz) / 50) * (k + 0.003 * 300 * Math.sin(k / 300 + seed));
  return {
    ...record,
    columns: record.columns.map((y, c) => y.map((value, k) => value + (5e-4 * Math.sin(phase(k))) / (c + 1))),
  };
}

function withGain(sensor: number): SignalRecord {
  const record = shakeChain(BLOCK, ++seed);
  return { ...record, columns: record.columns.map((y, c) => (c === sensor ? y.map((value) => 1.05 * value) : y)) };
}

const [logged, unlogged, machine]: Monitor[][] = [[], [], []];
for (let i = 0; i < REFERENCES; i++) {
  const files = Array.from({ length: FILES }, (_, file) => atHour(2 * file + i / 2));
  logged.push(await designMonitor(files, { detector: "subspace", inputs: "temperature" }));
  unlogged.push(await designMonitor(files, { detector: "subspace", ignore: "temperature" }));
  machine.push(await designMonitor(withMachine(HEALTHY, 5.3), { detector: "subspace" }));
}

/** Prints how often each kind of monitor alarms, or names the `suspect`. */
function trials(
  label: string,
  kinds: Monitor[][],
  draw: (trial: number) => SignalRecord,
  suspect?: (trial: number) => string,
): void {
  const hits = Array.from({ length: TRIALS }, (_, trial) => {
    const record = draw(trial);
    const results = kinds.map((kind) => kind[trial % REFERENCES].run(record));
    return results.map((result) => (suspect ? result.suspect[0] === suspect(trial) : result.alarm[0] === 1));
  });
  line(label, ...kinds.map((_, i) => share(hits.map((hit) => hit[i]))));
}

console.log();
line("±3% swing, one sensor", "logged", "not logged");
trials("healthy", [logged, unlogged], (trial) => atHour(0.7 * trial));
trials("one spring 10% softer", [logged, unlogged], (trial) => atHour(0.7 * trial, inSpring(trial, 0.1)));
console.log();
trials("machine 2% faster: alarms", [machine], () => withMachine(BLOCK, 1.02 * 5.3));
trials(
  "5% gain: sensor named",
  [monitors.map(([own]) => own)],
  (trial) => withGain(trial % 3),
  (trial) => `mass${1 + 2 * (trial % 3)}`,
);
