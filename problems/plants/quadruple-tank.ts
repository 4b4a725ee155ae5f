/** The quadruple-tank process of Johansson (2000) at its minimum-phase setting, as its data sheet gives it. */
import type { PlantDescription } from "faultcone";

/** Cross-sections in cm², time constants in s, pump gains in cm³/(V·s), the valves' splits, and the sensors' V/cm. */
const area = [28, 32, 28, 32];
const lag = [62, 90, 23, 30];
const pump = [3.33, 3.35];
const split = [0.7, 0.6];
const sensor = 0.5;

/** It has no Q and no R: a data sheet seldom does. */
export const quadrupleTank = {
  inputs: ["pump1", "pump2"],
  outputs: ["level1", "level2"],
  continuous: true,
  sampleTime: 1,
  u0: [3, 3],
  y0: [6.2, 6.35],
  A: [
    [-1 / lag[0], 0, area[2] / (area[0] * lag[2]), 0],
    [0, -1 / lag[1], 0, area[3] / (area[1] * lag[3])],
    [0, 0, -1 / lag[2], 0],
    [0, 0, 0, -1 / lag[3]],
  ],
  B: [
    [(split[0] * pump[0]) / area[0], 0],
    [0, (split[1] * pump[1]) / area[1]],
    [0, ((1 - split[1]) * pump[1]) / area[2]],
    [((1 - split[0]) * pump[0]) / area[3], 0],
  ],
  C: [
    [sensor, 0, 0, 0],
    [0, sensor, 0, 0],
  ],
} satisfies PlantDescription;
