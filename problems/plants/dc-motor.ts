/** The DC motor 1/(s(s + 1)) of Törnqvist and Gustafsson (2006), §5.1. Noise and fault enter as the voltage does. */
import { plantFrom } from "faultcone";

export const DEGREE = Math.PI / 180;

export const dcMotor = plantFrom({
  inputs: ["voltage"],
  outputs: ["angle"],
  faults: ["torque"],
  continuous: true,
  sampleTime: 0.4,
  A: [
    [0, 1],
    [0, -1],
  ],
  B: [0, 1],
  E: [0, 1],
  F: [0, 1],
  C: [1, 0],
  Q: DEGREE ** 2,
  R: DEGREE ** 2,
});
