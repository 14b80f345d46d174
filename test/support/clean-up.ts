// Runs before each file of tests.
import { afterAll, vi } from "vitest";
import { removeProjects } from "./project.js";

afterAll(() => {
  removeProjects();
  vi.unstubAllEnvs();
});
