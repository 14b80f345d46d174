import { build } from "esbuild";
import { gzipSync } from "node:zlib";
import { expand } from "qderive/engine";
import { root } from "../../scripts/stamp.js";

const CLASS = `import { derive, ToMigrationState, vmstate, type u32 } from "qderive";
@derive(ToMigrationState)
export class Uart { flags: u32 = 0; busy = false; @vmstate({ length: 16 }) readonly fifo = new Uint32Array(16); }
export { decodePayload, encodePayload, encodePayloadInto } from "qderive";`;

const USER = `/** @derive(Deserialize) */
export interface User { id: number; name: string; role: "admin" | "guest"; tags: string[]; address?: { city: string } }`;

/** Each program, and the most bytes of runtime that it should carry. */
export const PROGRAMS = [
  {
    name: "`Deserialize` and `fromQObject`",
    target: 2500,
    source: `${USER}\nexport { fromQObject } from "qderive";`,
  },
  { name: "The same with `validate`", source: `${USER}\nexport { validate } from "qderive";` },
  { name: "`ToMigrationState` and the payload functions", target: 5000, source: CLASS },
  {
    name: "The same for a class that holds other objects",
    source: CLASS.replace("busy = false;", "lines: string[] = [];"),
  },
  {
    name: "Either class with save files",
    target: 20_000,
    source: `${CLASS}\nexport { loadState, saveState } from "qderive";`,
  },
  {
    name: "The same for a machine that queues closures",
    target: 24_000,
    source: `${CLASS.replace("busy = false;", "jobs: (() => void)[] = []; clear() { this.jobs.push(() => (this.flags = 0)); }")}
export { loadState, saveState } from "qderive";`,
  },
  {
    name: "All of `qderive` and `qderive/hw`",
    target: 25_000,
    source: 'export * from "qderive";\nexport * from "qderive/hw";',
  },
];

/** The runtime in a program's bundle, minified and gzipped, without the program's own code; and the files that it came from. */
export async function runtimeIn(source) {
  const stdin = { contents: expand(source, "program.ts").code, loader: "ts", resolveDir: root };
  const options = { stdin, bundle: true, minify: true, format: "esm", target: "es2022", write: false, metafile: true };
  const [whole, own] = await Promise.all([build(options), build({ ...options, external: ["qderive"] })]);
  const zipped = ({ outputFiles }) => gzipSync(outputFiles[0].contents, { level: 9 }).length;
  const [{ inputs }] = Object.values(whole.metafile.outputs);
  return { bytes: zipped(whole) - zipped(own), files: Object.keys(whole.metafile.inputs), inputs };
}
