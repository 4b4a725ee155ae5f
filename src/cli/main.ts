#!/usr/bin/env node
import { fstatSync, writeFileSync } from "node:fs";
import { fileFailure, isClosedPipe } from "../node/failure.js";
import { BAD_INPUT, runProgram } from "./program.js";
import { tell } from "./terminal.js";

// Node takes a short write to a file for a whole one, so a disk that fills up would cut the last lines silently.
if (fstatSync(1).isFile()) {
  process.stdout._write = (chunk, _encoding, done) => {
    try {
      writeFileSync(1, chunk);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}

let lost: unknown;
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    // A reader such as `head` may leave before all is printed. That is no failure.
    if (!isClosedPipe(error))
      lost ??= fileFailure(error, "write", stream === process.stdout ? "to stdout" : "to stderr");
  });
}
process.once("exit", () => {
  if (!lost || process.exitCode === BAD_INPUT) return;
  tell(`error: ${(lost as Error).message}`);
  process.exitCode = BAD_INPUT;
});

await runProgram(process.argv.slice(2));
