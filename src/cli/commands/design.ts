import type { Command } from "commander";

export function addDesignCommand(_program: Command): void {}
