/** The satellite attitude model of Ma, Wan and Zhong, eq. (38), with a fault in the roll momentum wheel. */
import { plantFrom } from "faultcone";

export const satellite = plantFrom({
  inputs: ["tx", "ty", "tz"],
  outputs: ["roll", "pitch", "yaw", "wx", "wy", "wz"],
  faults: ["wheel"],
  A: [
    [1, 0, 1e-5, 0.001, 0, 0],
    [0, 1, 0, 0, 0.001, 0],
    [-1e-5, 0, 1, 0, 0, 0.001],
    [0, 0, 0, 1, -7.568e-8, -3.344e-8],
    [0, 0, 0, 1.067e-7, 1, -9.183e-8],
    [0, 0, 0, -1.434e-8, -2.793e-8, 1],
  ],
  B: [
    [8.7e-5, 0, 0],
    [0, 8.7e-5, 0],
    [0, 0, 8.7e-5],
    [8e-4, 0, 0],
    [0, 7.299e-4, 0],
    [0, 0, 6.289e-4],
  ],
  C: Array.from({ length: 6 }, (_, i) => Array.from({ length: 6 }, (_, j) => (i === j ? 1 : 0))),
  E: [8.7e-5, 0, 0, 8e-4, 0, 0],
  // The paper's process noise is uniform on ±2.598e-5.
  Q: 2.598e-5 ** 2 / 3,
  R: [4e-7, 4e-7, 4e-7, 7e-8, 7e-8, 7e-8],
});
