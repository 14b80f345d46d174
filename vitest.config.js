import qderive from "qderive/vite";
import { defineConfig } from "vitest/config";

const project = (name, test) => ({ extends: true, test: { name, ...test } });

/** These register no type and start no clock, so they can share a process, in which the engine and the checker stay warm. */
const OF_COMPILER = "test/{derives,engine,hosts,qapi,quote,schema,types,validation}/**/*.test.ts";

export default defineConfig({
  plugins: [qderive()],
  test: {
    // The tests use the built package as users do, so Node loads it and not Vite.
    server: { deps: { external: [/\/dist\//] } },
    // Some tests run compilers and install packages. None of them measures time.
    testTimeout: 240_000,
    hookTimeout: 240_000,
    maxWorkers: 2,
    setupFiles: "test/support/clean-up.ts",
    projects: [
      project("main-compiler", { include: [OF_COMPILER], isolate: false }),
      project("main", {
        include: ["test/**/*.test.ts", "{examples/*,playground}/test/**/*.test.ts"],
        exclude: ["test/{matrix,tools,toolchains}/**", OF_COMPILER],
      }),
      // Many of these wait for a watcher.
      project("matrix", {
        include: ["test/matrix/*.test.ts"],
        globalSetup: "test/toolchains/install.js",
        maxWorkers: 3,
      }),
      project("tools", {
        include: ["test/tools/*.test.ts"],
        globalSetup: "test/toolchains/install.js",
        testTimeout: 900_000,
      }),
    ],
  },
});
