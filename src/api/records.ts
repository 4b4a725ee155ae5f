export { type ArrayOptions, type RecordLike, recordFrom } from "../records/arrays.js";
export type { ReadOptions } from "../records/options.js";
export { parseRecord } from "../records/parse.js";
export { pickChannels } from "../records/select.js";
