/**
 * Dong, Verhaegen and Gustafsson (2012), §IV-B: actuator faults on a VTOL aircraft that flies far from where it was
 * identified. The paper holds a vertical velocity of 40 with an LQG controller that it does not give. Its
 * identification feedback cannot stand in, since with the first actuator stuck that loop is unstable.
 */
import { designMonitor, simulate } from "faultcone";
import { dongVtol, vtolFeedback as feedback } from "./plants/vtol.js";

const SEEDS = 20;
const SAMPLES = 1200;
const faults = [
  { fault: "u1", shape: "stuck", size: -3, start: 301, end: 600 },
  { fault: "u2", size: -5, start: 901, end: 1200 },
] as const;
const isFaulty = (sample: number): boolean => faults.some(({ start, end }) => sample >= start && sample <= end);

/** The LQR gain for the second actuator alone (Q = I, R = 100), and the reference for it that settles y2 at 40. */
const cruise = {
  feedback: [
    [0, 0, 0, 0],
    [0.036, 0.473, 0.178, -0.516],
  ],
  input: [0, -5.027],
};

async function experiment(detector: "varx" | "varx-nominal") {
  let [falseAlarms, missed, quietAlarms, quietDecisions] = [0, 0, 0, 0];
  for (let seed = 1; seed <= SEEDS; seed++) {
    const healthy = simulate(dongVtol, { feedback, excitation: 1, samples: 2000, seed });
    const options = { inputs: "u1,u2", detector, past: 15, window: 10, falseAlarmRate: 0.005, textbook: true };
    const monitor = await designMonitor(healthy, options);
    const flight = { ...cruise, initialState: [10, 10, 1, 1], samples: SAMPLES, seed: 100 + seed };
    for (const [row, alarm] of monitor.run(simulate(dongVtol, { ...flight, faults })).alarm.entries()) {
      if (alarm === 1 && !isFaulty(row + 1)) falseAlarms++;
      if (alarm === 0 && isFaulty(row + 1)) missed++;
    }
    const quiet = monitor.run(simulate(dongVtol, flight)).alarm.filter((alarm) => !Number.isNaN(alarm));
    quietAlarms += quiet.reduce((a, b) => a + b);
    quietDecisions += quiet.length;
  }
  return {
    "false alarms": (falseAlarms / SEEDS).toFixed(1),
    missed: (missed / SEEDS).toFixed(1),
    "classified right": `${(100 * (1 - (falseAlarms + missed) / SEEDS / SAMPLES)).toFixed(2)}%`,
    "alarms with no fault at all": `${((100 * quietAlarms) / quietDecisions).toFixed(2)}%`,
  };
}

console.log(
  `p = 15, L = 10, a 0.5% false-alarm rate, ${SAMPLES} samples; ours is the mean of ${SEEDS} identifications.`,
);
console.table({
  "robust, ours": await experiment("varx"),
  "robust, paper": { "false alarms": "16", missed: "1", "classified right": "98.58%" },
  "nominal, ours": await experiment("varx-nominal"),
  "nominal, paper": { "false alarms": "556", missed: "0", "classified right": "53.67%" },
});
