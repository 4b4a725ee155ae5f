/** The parts of faultcone that need Node: files on disk. */
export { checkOutputs, writeFileAtomic } from "./atomic.js";
export { readRecord } from "./read.js";
