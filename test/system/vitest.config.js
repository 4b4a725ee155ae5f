import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ["test/system/**/*.test.ts"],
    exclude: [],
    // Packing rebuilds dist/, which the other tests run.
    fileParallelism: false,
  },
});
