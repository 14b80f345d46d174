// Writes the page to playground/dist. With --serve, it serves that on this machine alone, and builds it again as it changes.
import { build, context } from "esbuild";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import qderive from "qderive/esbuild";

const here = import.meta.dirname;
const { values } = parseArgs({
  options: { serve: { type: "boolean" }, port: { type: "string" }, out: { type: "string" } },
});
const outdir = values.out ?? join(here, "dist");

// Plain scripts and relative paths, so that the page works from any directory, and from the disk.
const common = {
  bundle: true,
  minify: true,
  format: "iife",
  target: "es2022",
  define: { "import.meta.url": '""' },
  logLevel: "warning",
};

/** `text:PATH` is a file's text, and `script:PATH` the text of its bundle. */
const asText = {
  name: "as-text",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^(text|script):/ }, ({ path, resolveDir }) => ({
      namespace: path.split(":")[0],
      path: join(resolveDir, path.split(":")[1]),
    }));
    onLoad({ namespace: "text", filter: /./ }, ({ path }) => ({
      contents: readFileSync(path),
      loader: "text",
      watchFiles: [path],
    }));
    onLoad({ namespace: "script", filter: /./ }, async ({ path }) => {
      // Messages show the names of classes, so they are kept.
      const { outputFiles, metafile } = await build({
        ...common,
        entryPoints: [path],
        keepNames: true,
        write: false,
        metafile: true,
      });
      return { contents: outputFiles[0].text, loader: "text", watchFiles: Object.keys(metafile.inputs) };
    });
  },
};

const options = {
  ...common,
  entryPoints: ["index.html", "style.css", "main.ts", "rewind.html", "rewind.ts"].map((name) =>
    join(here, "src", name),
  ),
  loader: { ".html": "copy" },
  plugins: [asText, qderive()],
  outdir,
};

if (values.out === undefined) rmSync(outdir, { recursive: true, force: true });
if (values.serve) {
  const builder = await context(options);
  await builder.watch();
  const { port } = await builder.serve({
    host: "127.0.0.1",
    servedir: outdir,
    ...(values.port && { port: Number(values.port) }),
  });
  console.log(`The playground is at http://127.0.0.1:${port}/`);
} else {
  await build(options);
}
