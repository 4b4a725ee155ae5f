import { execFileSync } from "node:child_process";

/** Builds before every run, so that no test can pass on a stale build. */
export function setup() {
  execFileSync(process.execPath, ["scripts/build.js"], { stdio: "inherit" });
}
