// Installs each set of other tools and versions that the host matrix runs. Each has a folder of its own, because a second
// TypeScript or Node would take over `tsc` and `node` in this project's scripts.
import { execSync } from "node:child_process";
import { join } from "node:path";
import { root, unlessCurrent } from "../../scripts/stamp.js";

const SETS = { matrix: ["oldest", "tools", "node22", "node24"], tools: ["tools", "newest"] };

export default async function install(project) {
  for (const name of SETS[project.name]) {
    const directory = `test/toolchains/${name}`;
    await unlessCurrent(`${directory}/node_modules/.installed`, [`${directory}/package-lock.json`], () => {
      console.error(`Installing ${directory}...`);
      execSync("npm ci --prefix . --include=dev --no-audit --no-fund --loglevel=error", {
        cwd: join(root, directory),
        stdio: ["ignore", "ignore", "inherit"],
      });
    });
  }
}
