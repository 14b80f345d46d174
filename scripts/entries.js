/** The entry points that run in users' programs, by their subpath. */
export const RUNTIME = {
  ".": "runtime/index",
  "./hw": "runtime/hw/index",
  "./qemu": "runtime/qemu/index",
  "./generated": "runtime/generated",
};

/** The entry points for tools that have named exports. */
export const LIBRARIES = {
  "./macro": "plugins/macro/index",
  "./engine": "plugins/expand",
  "./serve": "plugins/serve/index",
};

/** The entry points that a tool loads. Each file is one line, which re-exports a function as its default. */
export const HOSTS = Object.fromEntries(
  ["ts-patch", "babel", "babel-plugin", "jest", "vite", "rollup", "esbuild", "webpack", "loader", "bun", "editor"].map(
    (name) => [`./${name}`, `plugins/hosts/${name}`],
  ),
);

/** Files that Node runs, and that nothing imports. */
export const PROGRAMS = {
  cli: "plugins/hosts/cli",
  comptime: "plugins/hosts/comptime",
  register: "plugins/hosts/register",
  "node-hooks": "plugins/hosts/node/hooks",
};

/** An entry point's name among the built files. */
export function nameOf(subpath) {
  return subpath === "." ? "index" : subpath.replace("./", "");
}

/** What `exports` in package.json has to be. */
export function exportsMap() {
  const entry = (subpath, path, extra) => [
    subpath,
    {
      ...extra,
      import: { types: `./dist/types/${nameOf(subpath)}.d.mts`, default: `./dist/esm/${path}.js` },
      require: { types: `./dist/types/${nameOf(subpath)}.d.cts`, default: `./dist/cjs/${path}.cjs` },
    },
  ];
  // `module-sync` and `module` give `require` the ES module too, in Node and in bundlers. So a program that loads qderive
  // both ways has one type registry and one InvalidError. The CommonJS build is for Jest, which knows neither condition.
  const shared = (path) => ({ "module-sync": `./dist/esm/${path}.js`, module: `./dist/esm/${path}.js` });
  return Object.fromEntries([
    ...Object.entries(RUNTIME).map(([subpath, path]) => entry(subpath, path, shared(path))),
    ...Object.keys({ ...LIBRARIES, ...HOSTS }).map((subpath) => entry(subpath, `plugins/${nameOf(subpath)}`)),
    [
      "./register",
      {
        import: { types: "./dist/types/register.d.mts", default: "./dist/esm/plugins/register.js" },
        require: { types: "./dist/types/register.d.cts", default: "./bin/register.cjs" },
      },
    ],
    ["./package.json", "./package.json"],
  ]);
}
