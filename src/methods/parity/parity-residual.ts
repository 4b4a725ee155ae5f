import { identity, Matrix, sideBySide } from "../../linalg/matrix.js";
import { projectOut, rangeBasis, unitColumns } from "../../linalg/range.js";
import { RANK_TOLERANCE } from "../../linalg/spectral.js";
import { tryKalmanPredictor } from "../../systems/kalman.js";
import { type Plant, withFaults } from "../../systems/plant.js";
import { stackWindow } from "../../systems/window.js";
import {
  bySignal,
  type DenseResidual,
  faultEffect,
  filterMatrices,
  requireStackable,
  type WindowFilter,
} from "./residual.js";

/** A residual that neither the initial state nor the disturbances reach. */
export interface ParityResidual extends DenseResidual {
  /** Absent if the plant has no stationary Kalman filter. */
  filter?: WindowFilter;
  /** The number of independent parity relations. */
  relations: number;
  /** Orthonormal rows that span the relations. */
  directions(): Matrix;
  /** The response to noises that enter as w = process·n and v = sensor·m, with columns [n; m] sample by sample. */
  noise(process: Matrix, sensor: Matrix): Matrix;
}

/**
 * The primary residual z = N_o·(y − H_u·u) of Ma et al., eq. (12), whitened; it is also the normalised residual of
 * Törnqvist and Gustafsson (2006), eq. (22). The null space N_o is taken of [O H_d], where H_d is the response to the
 * `disturbances`, so these are decoupled exactly, whatever their course. The residual keeps the window's coordinates:
 * it is projected onto the parity space.
 */
export function parityResidual(
  plant: Plant,
  watched: readonly string[],
  disturbances: readonly string[],
  window: number,
): ParityResidual {
  requireStackable(window, plant.outputs.length);
  const n = plant.A.rows;
  // The projection removes whatever is assumed of the initial state. The stationary covariance is best conditioned.
  const filter = tryKalmanPredictor(plant);
  const P = filter?.P ?? new Matrix(n, n);
  const stack = stackWindow(new Array<Plant>(window).fill(plant), P);
  const responses = (names: readonly string[]): Matrix[] => {
    const entry = withFaults(plant, names);
    return bySignal(
      stack.response(() => entry),
      names.length,
    );
  };
  const unknown = responses(disturbances).map((H) => H.div(H.norm() || 1));
  const removed = rangeBasis(sideBySide([unitColumns(stack.state), ...unknown]), RANK_TOLERANCE);
  const effects = responses(watched);
  return {
    window,
    filter: filter && {
      ...filterMatrices(plant, filter),
      unknown: removed,
      responses: effects.map((H) => H.sum("row")),
    },
    gain: projectOut(removed, stack.data),
    faults: effects.map((H, i) => faultEffect(watched[i], projectOut(removed, H), H.norm())),
    relations: removed.columns - removed.rows,
    directions: () => rangeBasis(projectOut(removed, identity(removed.columns)), Math.sqrt(RANK_TOLERANCE)),
    noise(process, sensor) {
      const E = sideBySide([plant.F.mmul(process), new Matrix(n, sensor.columns)]);
      const G = sideBySide([new Matrix(sensor.rows, process.columns), sensor]);
      return projectOut(
        removed,
        stack.response(() => ({ E, G })),
      );
    },
  };
}
