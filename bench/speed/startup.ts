import { execFileSync } from "node:child_process";
import { BIN, duration, type Figure, fastest } from "../figure.js";

export async function measure(): Promise<Figure[]> {
  const timeOf = (...args: string[]): Promise<number> => fastest(() => execFileSync(process.execPath, args), 20);
  const [ours, bare] = [await timeOf(BIN, "--help"), await timeOf("-e", "0")];
  const result = `${(ours / bare).toFixed(2)}× as long`;
  return [
    {
      work: "`faultcone --help`",
      ours: duration(ours),
      peer: `\`node -e 0\` ${duration(bare)}`,
      result,
      target: "≤ 3×",
      met: ours <= 3 * bare,
    },
  ];
}
