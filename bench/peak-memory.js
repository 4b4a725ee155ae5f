import { existsSync, readFileSync } from "node:fs";

const STATUS = "/proc/self/status";

/** Linux's own count comes first, since a child's `maxRSS` starts at its parent's. */
export function peakMemory() {
  const kibibytes = existsSync(STATUS) ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, "utf8"))?.[1] : undefined;
  return 1024 * Number(kibibytes ?? process.resourceUsage().maxRSS);
}
