/**
 * Node's own modules, reached without an import so that the engine also loads in a browser. `undefined` outside Node.
 */
export const builtinModule: typeof process.getBuiltinModule | undefined =
  typeof process === "undefined" ? undefined : process.getBuiltinModule?.bind(process);

/** Loads a dependency that few runs need, and that is too slow to import for all of them. */
export function requireLazily(name: string): unknown {
  if (!builtinModule) throw new Error(`${name} is needed here, and can only be loaded in Node.`);
  return builtinModule("node:module").createRequire(import.meta.url)(name);
}
