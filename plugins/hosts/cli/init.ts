import { relative, resolve } from "pathe";
import { parseJsonObject } from "../../engine/resolve/json-file.js";
import { Tsconfigs } from "../../engine/resolve/tsconfig.js";
import { disk } from "../../engine/source/files.js";
import { installedVersion } from "../compile/installed.js";
import { withPlugins } from "./edit-tsconfig.js";
import { findConfig } from "./find-config.js";
import { readBytes, readText } from "./read-file.js";
import { writeWhole } from "./write-file.js";

const OTHER_TOOLS = `If another tool compiles your TypeScript:
  Babel    Add "qderive/babel" to its presets.
  Jest     Add that preset, and use "qderive/jest" as the transform in place of babel-jest.
  Vite, Rollup, esbuild, webpack
           Import qderive from "qderive/vite" (or /rollup, /esbuild, /webpack), and put qderive() first in its plugins.
  Node     Run node --import qderive/register app.ts`;

/** Adds the plugins to a tsconfig, and says what else the project's tools need. */
export function initCommand({ project }: { project?: string }): void {
  const path = findConfig(project);
  const name = relative(resolve("."), path);
  const text = readText(path);
  const inherited = new Tsconfigs((file) => disk.readFile(file)).at(path).options["plugins"];
  const edited = withPlugins(text, name, Array.isArray(inherited) ? inherited : []);
  if (edited !== text) writeWhole(path, encodeLike(readBytes(path), edited));
  console.log(edited === text ? `${name} has qderive's plugins already.` : `Added qderive's plugins to ${name}.`);
  if (parseJsonObject(text)["references"])
    console.log("It refers to other projects. Run `qderive init -p` on each of them too.");

  const version = installedVersion("typescript", path);
  if (Number.parseInt(version ?? "0") >= 7) {
    console.log(
      `\nTypeScript ${version} takes no plugins, and tspc does not run with it. Use \`qderive build\` and \`qderive check\` in place of tsc.`,
    );
  } else {
    const install = installedVersion("ts-patch", path) ? "" : " (npm install --save-dev ts-patch@3)";
    console.log(`\nIn place of tsc, use \`tspc\`${install}, or \`qderive build\` and \`qderive check\`.`);
    console.log("In your editor, choose the workspace's version of TypeScript, so that it loads the plugin.");
  }
  console.log(`\n${OTHER_TOOLS}`);
}

/** The text with the encoding and the byte-order mark of the old bytes. */
function encodeLike(old: Buffer, text: string): Buffer {
  const mark = /^(?:fffe|feff|efbbbf)/.exec(old.toString("hex", 0, 3))?.[0];
  const bytes = Buffer.from(mark ? `\ufeff${text}` : text, mark?.length === 4 ? "utf16le" : "utf8");
  return mark === "feff" ? bytes.swap16() : bytes;
}
