import type { Command } from "commander";

export function addTuneCommand(_program: Command): void {}
