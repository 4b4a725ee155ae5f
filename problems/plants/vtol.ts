/** The linearised VTOL aircraft of Dong, Verhaegen and Gustafsson (2012), §IV-B. It is unstable in open loop. */
import { plantFrom } from "faultcone";

const aircraft = {
  continuous: true,
  sampleTime: 0.5,
  A: [
    [-0.0366, 0.0271, 0.0188, -0.4555],
    [0.0482, -1.01, 0.0024, -4.0208],
    // biome-ignore lint/suspicious/noApproximativeNumericConstant: a published coefficient, not 1/√2
    [0.1002, 0.3681, -0.707, 1.42],
    [0, 0, 1, 0],
  ],
  B: [
    [0.4422, 0.1761],
    [3.5446, -7.5922],
    [-5.52, 4.49],
    [0, 0],
  ],
  C: [
    [1, 0, 0, 0],
    [0, 1, 0, 0],
    [0, 0, 1, 0],
    [0, 1, 1, 1],
  ],
};

/** With the noise of Dong et al. Its inputs are u1 and u2, its outputs y1 to y4. */
export const dongVtol = plantFrom({ ...aircraft, Q: 0.25, R: 2 });

/** With the noise of Wan et al., §7. */
export const wanVtol = plantFrom({ ...aircraft, Q: 0.16, R: 0.64 });

/** The stabilising K of both papers, in u = K·y + reference. */
export const vtolFeedback = [
  [0, 0, 0.5, 0],
  [0, 0, 0.1, 0.1],
];
