/** Where a long computation is. */
export interface Progress {
  /** What is being done, in words for a person. */
  stage: string;
  /** Share of this stage that is done, from 0 to 1, when that is known. */
  fraction?: number;
}

/** Lets a caller follow and stop a long computation. */
export interface Control {
  /** Aborting rejects the computation with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** Milliseconds of work between turns given to the event loop, where an abort can arrive. */
const SLICE = 50;
let lastTurn = 0;

/** Call between pieces of long work: reports progress, lets events run and honours an abort. */
export async function checkpoint(control: Control | undefined, stage: string, fraction?: number): Promise<void> {
  control?.onProgress?.({ stage, fraction });
  if ((control?.signal || control?.onProgress) && performance.now() - lastTurn > SLICE) {
    await new Promise((resolve) => setTimeout(resolve));
    lastTurn = performance.now();
  }
  control?.signal?.throwIfAborted();
}
