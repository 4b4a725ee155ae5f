/** The parts of faultcone that need Node: files on disk. */
export { writeFileAtomic } from "./atomic.js";
export { readMonitor, readPlant, writeMonitor } from "./models.js";
export { readRecord, readRecords } from "./read.js";
