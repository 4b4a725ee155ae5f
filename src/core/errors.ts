/** The caller's data, file or option cannot be used. The message gives the place, the cause and the cure. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** A computation on acceptable input did not reach an answer that can be trusted. */
export class ComputationError extends Error {
  override readonly name = "ComputationError";
}
