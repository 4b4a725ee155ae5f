import { AtomicFile } from "../../node/atomic.js";
import { errorCode, fileFailure } from "../../node/failure.js";

/** Where the results go. */
type Output = Pick<AtomicFile, "write" | "commit" | "discard">;

/** Milliseconds for which a stopped run still waits for a reader that takes nothing. */
const LAST_WAIT = 2000;

/** Whether a write failed only because the reader of a pipe has had enough, as `head` does. */
export function isClosedPipe(error: unknown): boolean {
  const code = errorCode(error instanceof Error && error.cause ? error.cause : error);
  return code === "EPIPE" || code === "ECONNRESET";
}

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
    commit: async () => {},
    discard: async () => {},
  };
}

export async function openOutput(path: string | undefined, stop: AbortSignal): Promise<Output> {
  return path === undefined ? standardOutput(stop) : AtomicFile.create(path);
}
