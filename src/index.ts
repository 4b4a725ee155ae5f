export * from "./api/horizon.js";
export * from "./api/plants.js";
export * from "./api/records.js";
export * from "./api/vibration.js";
export { ComputationError, InputError } from "./core/errors.js";
export type { Control, Progress } from "./core/progress.js";
export type { Suspect } from "./core/stage.js";
export type { MatrixLike } from "./linalg/matrix.js";
export type { SignalRecord } from "./records/record.js";
