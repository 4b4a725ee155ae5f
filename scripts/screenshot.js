// Makes docs/report.png, the top of the demo's run report: `npm run build && node scripts/screenshot.js`.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { launchChromium } from "./chromium.js";

const WIDTH = 980;
const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const folder = mkdtempSync(join(tmpdir(), "faultcone-"));
const faultcone = (...args) =>
  execFileSync(process.execPath, [inProject("dist/cli/main.js"), ...args], { cwd: folder, stdio: "pipe" });
const browser = await launchChromium();
try {
  faultcone("demo", "-o", ".");
  faultcone("run", "monitor.json", "today.csv", "-o", "results.csv", "--report", "report.html");
  const page = await browser.newPage({ viewport: { width: WIDTH, height: 1200 } });
  await page.goto(pathToFileURL(join(folder, "report.html")).href);
  const last = await page.locator("section", { hasText: "Size of the fault" }).boundingBox();
  await page.screenshot({
    path: inProject("docs/report.png"),
    fullPage: true,
    clip: { x: 0, y: 0, width: WIDTH, height: last.y + last.height + 11 },
  });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
