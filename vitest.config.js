import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const built = (path) => fileURLToPath(new URL(`dist/${path}`, import.meta.url));

export default defineConfig({
  // Tests import the source by name, but run its build: Node's own modules call one another faster than Vite's do.
  resolve: {
    alias: [
      { find: /^faultcone$/, replacement: built("index.js") },
      { find: /^faultcone\/(\w+)$/, replacement: built("$1/index.js") },
      { find: /^(?:\.\.\/)+src\/(.*)$/, replacement: built("$1") },
    ],
  },
  test: {
    globalSetup: ["test/support/build.js"],
    server: { deps: { external: [/\/dist\//] } },
    include: ["test/**/*.test.ts"],
    // These are slow, or need a browser, a broker or the registry: `npm run test:system`.
    exclude: ["test/system/**"],
    setupFiles: ["test/support/setup.ts"],
    // Vitest would leave one core idle.
    maxWorkers: availableParallelism(),
    // Designs make much short-lived garbage.
    execArgv: ["--max-semi-space-size=64"],
    // The source keeps no state between calls, so each worker loads it once.
    isolate: false,
    // Only a guard against hangs: no test measures time.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
