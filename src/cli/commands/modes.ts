import type { Command } from "commander";

export function addModesCommand(_program: Command): void {}
