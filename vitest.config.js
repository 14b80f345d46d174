import qderive from "qderive/vite";
import { defineConfig } from "vitest/config";

export default defineConfig({
  plugins: [qderive()],
  test: {
    include: ["test/**/*.test.ts", "examples/*/test/**/*.test.ts"],
    // The tests use the built package as users do, so Node loads it and not Vite.
    server: { deps: { external: [/\/dist\//] } },
    // Some tests run compilers and install packages. None of them measures time.
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
