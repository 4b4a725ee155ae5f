import { brief } from "../../core/text.js";
import { tradeOffs, tradeOffsFromPlant } from "../../monitor/tune.js";
import { type DesignFlags, readDesignInput } from "../design-input.js";
import { print, printJson, table } from "../terminal.js";

export async function tune(paths: string[], { json, ...flags }: DesignFlags & { json?: boolean }): Promise<void> {
  const input = await readDesignInput(paths, flags);
  const curves = await ("plant" in input
    ? tradeOffsFromPlant(input.plant, input.options)
    : tradeOffs(input.records, input.options));
  if (json) return printJson({ curves });
  const tables = curves.map(
    ({ title, columns, rows }) =>
      `${title}\n${table([columns, ...rows.map((row) => row.map((value) => brief(value, 8)))])}`,
  );
  print(tables.join("\n\n"));
}
