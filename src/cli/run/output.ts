import { AtomicFile } from "../../node/atomic.js";
import { fileFailure } from "../../node/failure.js";

/** Where the results go. */
export type Output = Pick<AtomicFile, "write" | "flush" | "commit" | "discard">;

/** Milliseconds for which a stopped run still waits for a reader that takes nothing. */
const LAST_WAIT = 2000;

/** Each write resolves when the reader has taken it, which is what holds the input back. */
function standardOutput(stop: AbortSignal): Output {
  let giveUp: ((reason: unknown) => void) | undefined;
  stop.addEventListener("abort", () => setTimeout(() => giveUp?.(stop.reason), LAST_WAIT).unref());
  let failure: unknown;
  return {
    write: (content) =>
      new Promise((resolve, reject) => {
        giveUp = reject;
        process.stdout.write(content, (error) => {
          // Later writes fail only for being later, and would hide the cause.
          if (error) failure ??= fileFailure(error, "write", "the results");
          if (failure) reject(failure);
          else resolve();
        });
      }),
    flush: async () => {},
    commit: async () => {},
    discard: async () => {},
  };
}

export async function openOutput(path: string | undefined, stop: AbortSignal): Promise<Output> {
  return path === undefined ? standardOutput(stop) : AtomicFile.create(path);
}
