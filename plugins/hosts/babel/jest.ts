import { createHash } from "node:crypto";
import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expand } from "../../expand.js";
import { requireLazily } from "../../platform.js";
import { cacheKeyOf } from "../bundlers/transform.js";
import { isTypeScript } from "../report.js";

interface Transformer {
  getCacheKey(code: string, fileName: string, options: unknown): string;
  getCacheKeyAsync(code: string, fileName: string, options: unknown): Promise<string>;
}

function withExpansion(key: string, code: string, fileName: string): string {
  const own = isTypeScript(fileName) ? cacheKeyOf(code, expand(code, fileName)) : undefined;
  return own
    ? createHash("sha256")
        .update(key + own)
        .digest("hex")
        .slice(0, 32)
    : key;
}

/** The project's babel-jest, or else the one that its Jest brings. Under pnpm, only a package's own dependencies can be found. */
function findBabelJest(): string {
  const starts = [join(process.cwd(), "package.json"), ...(process.argv[1] ? [realpathSync(process.argv[1])] : [])];
  const ways = [["babel-jest"], ["jest-config", "babel-jest"], ["jest", "jest-cli", "jest-config", "babel-jest"]];
  for (const start of starts) {
    for (const way of ways) {
      try {
        return way.reduce((from, name) => createRequire(from).resolve(name), start);
      } catch {
        // The next way may lead to it.
      }
    }
  }
  throw new Error("qderive/jest needs babel-jest. Run: npm install --save-dev babel-jest");
}

/** babel-jest, with the expanded text in its cache key. Its own key holds one file, and misses an edit to a macro or a type. */
export const jestTransformer = {
  async createTransformer(options?: object): Promise<object> {
    const babelJest = requireLazily(findBabelJest()) as {
      createTransformer(options?: object): Transformer | Promise<Transformer>;
    };
    const inner = await babelJest.createTransformer(options);
    return {
      ...inner,
      getCacheKey: (code, fileName, given) => withExpansion(inner.getCacheKey(code, fileName, given), code, fileName),
      getCacheKeyAsync: async (code, fileName, given) =>
        withExpansion(await inner.getCacheKeyAsync(code, fileName, given), code, fileName),
    } satisfies Transformer;
  },
};
