import { defineConfig } from "vitest/config";

const shared = { testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    // By default one core stays free, which is half of a small CI machine.
    maxWorkers: "100%",
    globalSetup: "test/support/install.js",
    projects: [
      { test: { ...shared, name: "node", include: ["test/*/*.test.js"], exclude: ["test/hosts"] } },
      { test: { ...shared, name: "hosts", include: ["test/hosts/*.test.js"] } },
    ],
  },
});
