/** Failures that come from where faultcone runs, and say nothing of its input. */
import { ComputationError, InputError } from "./errors.js";

class PlatformError extends ComputationError {}

const NO_WEBASSEMBLY =
  "WebAssembly is not available here, and faultcone computes with it. Run Node without --jitless or --no-expose-wasm " +
  "(see NODE_OPTIONS too); in a browser, allow 'wasm-unsafe-eval'.";

const NO_MEMORY =
  "The system refused to reserve memory. WebAssembly reserves about 10 GiB of addresses for each of its memories, though it " +
  "uses few of them. Lift the limit on virtual memory (ulimit -v), or set NODE_OPTIONS=--disable-wasm-trap-handler " +
  "(Node 20.15 or later).";

/** The error in plain words if WebAssembly or memory was lacking; otherwise undefined. */
export function platformFailure(error: unknown): ComputationError | undefined {
  if (error instanceof PlatformError) return error;
  if (error instanceof InputError) return undefined;
  const message = error instanceof Error ? error.message : String(error);
  if (/could not allocate memory|out of memory|allocation failed/i.test(message))
    return new PlatformError(NO_MEMORY, { cause: error });
  const lacking = typeof WebAssembly === "undefined" ? /WebAssembly|wasm/i : /disallowed by embedder|Content Security/i;
  return lacking.test(message) ? new PlatformError(NO_WEBASSEMBLY, { cause: error }) : undefined;
}
