#!/usr/bin/env node
import { FAILED, runProgram } from "./program.js";

// A reader such as `head` may leave before all is printed. That is no failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE" && error.code !== "ECONNRESET") process.exitCode ??= FAILED;
  });
}

await runProgram(process.argv.slice(2));
