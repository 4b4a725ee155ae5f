/** Gains may come from a damaged file, so every size is checked before they run. */
import { InputError } from "../../core/errors.js";
import { tryCholesky } from "../../linalg/cholesky.js";
import { checkedMatrix, Matrix } from "../../linalg/matrix.js";
import { ROWS } from "../../modal/find-modes.js";
import { bandsOf, type SubspaceGains, type TrackedGains, type WatchedMode } from "./gains.js";
import { parameterCount } from "./two-sample-test.js";

function checkPositive(A: Matrix, label: string): void {
  if (!tryCholesky(A)) throw new InputError(`${label} is not positive definite.`);
}

function checkTracked(
  { bands, errors, conditions, levels }: TrackedGains,
  modes: readonly WatchedMode[],
  inputs: number,
): void {
  checkedMatrix([levels], "the sensors' levels", 1, modes[0].real.length);
  if (conditions) {
    checkedMatrix([conditions.centre, conditions.least, conditions.most], "the conditions", 3, inputs);
    checkedMatrix(conditions.whitening, "the conditions' whitening", inputs, inputs);
  }
  errors.forEach(({ band, loadings, slopes }, i) => {
    const { name, sensors } = modes[i];
    if (band >= bands.length) throw new InputError(`${name} is in a band that is not there.`);
    if (loadings.length !== errors[0].loadings.length) throw new InputError("the modes' loadings differ in number.");
    if (conditions) checkedMatrix(slopes ?? [], `the slopes of ${name}`, 2 * sensors.length, inputs);
  });
}

export function checkGains(gains: SubspaceGains, inputs: number, outputs: number): void {
  const { offset, scale, modes, test, elements } = gains;
  const lags = Math.max(...bandsOf(gains).map((band) => band.lags));
  const others = [...(test.kind === "textbook" ? [] : test.others), ...(test.kind === "tracked" ? test.passing : [])];
  checkedMatrix([offset, scale], "the vibration scaling", 2, outputs);
  if (lags * outputs > ROWS.most) throw new InputError(`${lags} lags are too many for ${outputs} channels.`);
  for (const { real, imaginary } of [...modes, ...others]) {
    if (checkedMatrix([real, imaginary], "a mode's shape", 2, outputs).norm() === 0) {
      throw new InputError("a mode's shape is zero.");
    }
  }
  modes.forEach(({ name, real, imaginary, sensors, sensitivity }, i) => {
    const size = 2 * sensors.length;
    const distinct = new Set(sensors.filter((sensor) => sensor < outputs)).size === sensors.length;
    if (!distinct || Math.hypot(real[sensors[0]], imaginary[sensors[0]]) === 0) {
      throw new InputError(`the sensors of ${name} do not fit its shape.`);
    }
    if (sensitivity) checkedMatrix(sensitivity, `the sensitivity of ${name}`, size, elements.length);
    if (test.kind === "textbook") return;
    if (test.errors.length !== modes.length) throw new InputError("each mode must have one entry in errors.");
    const { covariance, wander } = test.errors[i];
    const floor = checkedMatrix([wander], `the wander of ${name}`, 1, size).getRow(0);
    const label = `the covariance of ${name}`;
    checkPositive(checkedMatrix(covariance, label, size, size).add(Matrix.diag(floor.map((sd) => sd * sd))), label);
  });
  if (test.kind === "tracked") checkTracked(test, modes, inputs);
  if (test.kind !== "textbook") return;
  const size = parameterCount(modes);
  checkedMatrix(test.gain, "the vibration gain", size, (lags * outputs) ** 2);
  checkedMatrix([test.bias], "the vibration bias", 1, size);
  checkPositive(checkedMatrix(test.covariance, "the vibration covariance", size, size), "the vibration covariance");
}
