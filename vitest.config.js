import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^faultcone$/, replacement: source("index.ts") },
      { find: /^faultcone\/(\w+)$/, replacement: source("$1/index.ts") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    // These are slow, or need a browser, a broker or the registry: `npm run test:system`.
    exclude: ["test/system/**"],
    setupFiles: ["test/support/setup.ts"],
    maxWorkers: "100%",
    // The source keeps no state between calls, so each worker loads it once.
    isolate: false,
    // Only a guard against hangs: no test measures time.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
