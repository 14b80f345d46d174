import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expand } from "../../engine/index.js";
import { isTypeScript } from "../report.js";

interface Transformer {
  getCacheKey(code: string, fileName: string, options: unknown): string;
  getCacheKeyAsync(code: string, fileName: string, options: unknown): Promise<string>;
}

function withExpansion(key: string, code: string, fileName: string): string {
  const result = isTypeScript(fileName) ? expand(code, fileName) : undefined;
  if (!result || (result.code === code && result.diagnostics.length === 0)) return key;
  return createHash("sha256")
    .update(JSON.stringify([key, result.code, result.diagnostics]))
    .digest("hex")
    .slice(0, 32);
}

/** babel-jest, with the expanded text in its cache key. Its own key holds one file, and misses an edit to a macro or a type. */
export const jestTransformer = {
  async createTransformer(options?: object): Promise<object> {
    const babelJest = createRequire(join(process.cwd(), "package.json"))("babel-jest") as {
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
