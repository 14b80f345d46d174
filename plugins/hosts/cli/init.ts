import { existsSync, readdirSync } from "node:fs";
import { dirname, join, relative, resolve } from "pathe";
import { isRecord, parseJsonObject } from "../../engine/resolve/json-file.js";
import { ancestors, Tsconfigs, type Tsconfig } from "../../engine/resolve/tsconfig.js";
import { disk } from "../../engine/source/files.js";
import { installedVersion } from "../compile/installed.js";
import { findConfig } from "./find-config.js";
import { withScripts } from "./init/edit-scripts.js";
import { withPlugins } from "./init/edit-tsconfig.js";
import { BARE_VITE, NO_TOOLS, TOOLS, type Tool } from "./init/tools.js";
import { readBytes, readText } from "./read-file.js";
import { writeWhole } from "./write-file.js";

/** What `init` is going to write and to say. Nothing is written until all of it is known. */
class Plan {
  readonly files = new Map<string, string>();
  readonly done: string[] = [];
  readonly advice: string[] = [];

  write(path: string, text: string, message: string): void {
    this.files.set(path, text);
    this.done.push(message);
  }
}

const shown = (path: string): string => relative(resolve("."), path);

/** Sets up the tools that a project has, and says what has to be done by hand. */
export function initCommand({ project }: { project?: string }): void {
  const path = findConfig(project, ["deno.json", "deno.jsonc"]);
  const configs = /\/deno\.jsonc?$/.test(path) ? [] : new Tsconfigs((file) => disk.readFile(file)).withReferences(path);
  const root =
    [...ancestors(dirname(path))].find((each) => configs.length === 0 || existsSync(join(each, "package.json"))) ??
    dirname(path);
  const plan = new Plan();
  for (const config of configs) planPlugins(config, plan);
  const hasTools = planTools(root, plan);
  if (configs.length > 0) planCompiler(root, configs, plan);

  for (const [file, text] of plan.files) writeWhole(file, existsSync(file) ? encodeLike(readBytes(file), text) : text);
  console.log([plan.done.join("\n"), ...plan.advice, hasTools ? "" : NO_TOOLS].filter(Boolean).join("\n\n"));
}

function planPlugins({ path, options: { plugins } }: Tsconfig, plan: Plan): void {
  const text = readText(path);
  const edited = withPlugins(text, shown(path), Array.isArray(plugins) ? plugins : []);
  if (edited === text) plan.done.push(`${shown(path)} has qderive's plugins already.`);
  else plan.write(path, edited, `Added qderive's plugins to ${shown(path)}.`);
}

function planTools(root: string, plan: Plan): boolean {
  const { dependencies, devDependencies } = parseJsonObject(disk.readFile(join(root, "package.json")) ?? "{}");
  const packages = [dependencies, devDependencies].flatMap((each) => (isRecord(each) ? Object.keys(each) : []));
  const names = readdirSync(root).sort();
  const filesOf = ({ files }: Tool): string[] =>
    names.filter((name) => files?.test(name)).map((name) => join(root, name));
  const isUsed = (tool: Tool): boolean =>
    filesOf(tool).length > 0 || tool.packages.some((name) => packages.includes(name));
  const tools = TOOLS.filter(isUsed);
  if (isUsed(BARE_VITE) && !tools.some(({ name }) => name.startsWith("Vite"))) tools.unshift(BARE_VITE);

  for (const tool of tools) {
    const { name, create, edit, advice } = tool;
    const files = filesOf(tool);
    if (files.length === 0 && create)
      plan.write(join(root, create[0]), create[1], `Made ${shown(join(root, create[0]))}, for ${name}.`);
    else if (files.length === 0 || !edit) plan.advice.push(`${name}: ${advice}`);
    else
      for (const file of files) {
        const text = readText(file);
        const edited = /["']qderive\//.test(text) ? text : edit(text, file);
        if (edited === undefined) plan.advice.push(`${name}: ${shown(file)} was left as it is. ${advice}`);
        else if (edited !== text) plan.write(file, edited, `Added qderive to ${shown(file)}.`);
      }
  }
  return tools.length > 0;
}

function planCompiler(root: string, configs: readonly Tsconfig[], plan: Plan): void {
  const { path } = configs[0]!;
  const version = installedVersion("typescript", path) ?? "0";
  const isNative = Number.parseInt(version) >= 7;
  const hasSix = installedVersion("@typescript/typescript6", path) !== undefined;
  const canBuild = !version.startsWith("7.0.") || hasSix;
  const emits = configs.some(({ options, files }) => files?.length !== 0 && !options["noEmit"]);
  const nestConfig =
    existsSync(join(root, "nest-cli.json")) && existsSync(join(root, "src/main.ts"))
      ? ["tsconfig.build.json", "tsconfig.json"].find((name) => existsSync(join(root, name)))
      : undefined;

  const manifest = join(root, "package.json");
  const { text, changed } = withScripts(disk.readFile(manifest) ?? "{}", { emits, canBuild, nestConfig });
  for (const [name, script] of changed)
    plan.write(manifest, text, `Changed the script ${JSON.stringify(name)} to: ${script}`);

  const patch = installedVersion("ts-patch", path) ? "" : " (npm install --save-dev ts-patch@3)";
  const builder = !isNative
    ? `\`tspc\`${patch} or \`qderive build\``
    : `\`qderive build\`${canBuild ? "" : " (npm install --save-dev @typescript/typescript6)"}`;
  if (emits)
    plan.advice.push(`Plain tsc does not expand macros. Where it writes your JavaScript, use ${builder} in its place.`);
  plan.advice.push(
    `\`npx qderive types\` declares the generated members for plain tsc, ESLint and ${
      isNative
        ? "your editor. Run it once you have a derive."
        : "other tools.\nIn your editor, choose the workspace's version of TypeScript, so that it loads the plugin."
    }`,
  );
}

/** The text with the encoding and the byte-order mark of the old bytes. */
function encodeLike(old: Buffer, text: string): Buffer {
  const mark = /^(?:fffe|feff|efbbbf)/.exec(old.toString("hex", 0, 3))?.[0];
  const bytes = Buffer.from(mark ? `\ufeff${text}` : text, mark?.length === 4 ? "utf16le" : "utf8");
  return mark === "feff" ? bytes.swap16() : bytes;
}
