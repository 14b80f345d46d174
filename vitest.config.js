import qderive from "qderive/vite";
import { defineConfig } from "vitest/config";

const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  plugins: [qderive()],
  test: {
    // The tests use the built package as users do, so Node loads it and not Vite.
    server: { deps: { external: [/\/dist\//] } },
    // Some tests run compilers and install packages. None of them measures time.
    testTimeout: 240_000,
    hookTimeout: 240_000,
    maxWorkers: 2,
    projects: [
      project("main", {
        include: ["test/**/*.test.ts", "{examples/*,playground}/test/**/*.test.ts"],
        exclude: ["test/{matrix,tools,toolchains}/**"],
      }),
      project("matrix", { include: ["test/matrix/*.test.ts"], globalSetup: "test/toolchains/install.js" }),
      project("tools", {
        include: ["test/tools/*.test.ts"],
        globalSetup: "test/toolchains/install.js",
        testTimeout: 900_000,
      }),
    ],
  },
});
