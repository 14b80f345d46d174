// Installs the dependencies and builds the package, where either is missing or out of date.
import { execSync } from "node:child_process";
import { root, unlessCurrent } from "./stamp.js";

await unlessCurrent("node_modules/.installed", ["package-lock.json"], () => {
  console.error("Installing dependencies...");
  const command = "npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error";
  execSync(command, { cwd: root, stdio: ["ignore", "ignore", "inherit"] });
});
await import("./build.js");
