import { existsSync, readdirSync } from "node:fs";
import { dirname, join, relative, resolve } from "pathe";
import { mayUseMacros } from "../../engine/input/macro-signs.js";
import { SIXES } from "../../engine/resolve/checker/program.js";
import { listFiles } from "../../engine/resolve/project-files.js";
import { Tsconfigs, type Tsconfig } from "../../engine/resolve/tsconfig.js";
import { ancestors, disk } from "../../engine/source/files.js";
import { installedVersion } from "../compile/installed.js";
import { findConfigs } from "./find-config.js";
import { withProjects } from "./init/edit-config.js";
import { withScripts } from "./init/edit-scripts.js";
import { withFlag, withPlugins } from "./init/edit-tsconfig.js";
import { addDependency, install } from "./init/install.js";
import { Plan, shown } from "./init/plan.js";
import { BARE_VITE, NO_TOOLS, TOOLS, type Tool } from "./init/tools.js";
import { dependenciesIn, manifestIn, membersOf, packageOf } from "./workspace.js";

/** The options of `init`. */
export interface InitOptions {
  readonly project?: string;
  readonly install: boolean;
}

const [SIX, ALIAS] = SIXES;
/** Without this, a linter and TypeScript 7's server read another project's source, which lacks the generated members. */
const BY_DECLARATIONS = "disableSourceOfProjectReferenceRedirect";

/** Sets up the tools that a project or a workspace has, and says what has to be done by hand. */
export function initCommand(options: InitOptions): void {
  const paths = findConfigs(options.project, ["deno.json", "deno.jsonc"]);
  const isDeno = /\/deno\.jsonc?$/.test(paths[0]!);
  const configs = isDeno ? [] : new Tsconfigs(disk).withReferences(...paths);
  const folderOf = (path: string): string => (isDeno ? undefined : packageOf(dirname(path))) ?? dirname(path);
  const here = packageOf(resolve("."));
  const root = options.project === undefined && here && membersOf(here).length > 0 ? here : folderOf(paths[0]!);
  const members = [...new Set(configs.map(({ path }) => folderOf(path)))].filter((each) => each.startsWith(`${root}/`));

  const plan = new Plan();
  for (const config of configs) planConfig(config, plan);
  const { hasTools, testsMembers } = planTools(root, false, plan);
  const others = members.map((folder) => planTools(folder, testsMembers, plan));
  for (const folder of isDeno ? [] : [root, ...members]) {
    const own = configs.filter(({ path }) => folder === root || folderOf(path) === folder);
    if (folder !== root) planQderive(folder, root, own, plan);
    planCompiler(folder, own, plan);
  }

  plan.commit();
  if (plan.needsInstall) plan.done.push(install(root, options.install));
  const isSetUp = hasTools || others.some((each) => each.hasTools);
  console.log([plan.done.join("\n"), ...plan.advice, isSetUp ? "" : NO_TOOLS].filter(Boolean).join("\n\n"));
}

/** A tsconfig with no files of its own only lists others. */
const usesOthers = ({ references, files, include }: Tsconfig): boolean =>
  references.length > 0 && !((files ?? include)?.length === 0 && !include?.length);

function planConfig(config: Tsconfig, plan: Plan): void {
  const { path, options } = config;
  const text = plan.read(path);
  const edited = withPlugins(text, shown(path), Array.isArray(options["plugins"]) ? options["plugins"] : []);
  if (edited === text) plan.done.push(`${shown(path)} has qderive's plugins already.`);
  else plan.write(path, edited, `Added qderive's plugins to ${shown(path)}.`);
  if (!usesOthers(config) || options[BY_DECLARATIONS] !== undefined) return;
  plan.write(path, withFlag(edited, BY_DECLARATIONS), `Set ${BY_DECLARATIONS} in ${shown(path)}.`);
  plan.advice.add(
    "Linters and editors now see a referenced project through its built declarations. Build once, or keep `qderive build --watch` running.",
  );
}

/** With `isTested`, the workspace's Vitest may take the folder for a project, which does not inherit its plugins. */
function planTools(root: string, isTested: boolean, plan: Plan): { hasTools: boolean; testsMembers: boolean } {
  const packages = Object.keys(dependenciesIn(root));
  const names = readdirSync(root).sort();
  const filesOf = ({ files }: Tool): string[] =>
    names.filter((name) => files?.test(name)).map((name) => join(root, name));
  const isUsed = (tool: Tool): boolean =>
    filesOf(tool).length > 0 || tool.packages.some((name) => packages.includes(name));
  const tools = TOOLS.filter(isUsed);
  const hasVite = isTested || isUsed(BARE_VITE) || /\bvitest\b/.test(JSON.stringify(manifestIn(root)["scripts"] ?? ""));
  if (hasVite && !tools.some(({ name }) => name.startsWith("Vite"))) tools.unshift(BARE_VITE);
  let testsMembers = false;

  for (const tool of tools) {
    const { name, create, edit, advice } = tool;
    const files = filesOf(tool);
    const subject = shown(root) ? `${name}, in ${shown(root)}` : name;
    if (files.length === 0 && create)
      plan.write(join(root, create[0]), create[1], `Made ${shown(join(root, create[0]))}, for ${name}.`);
    else if (files.length === 0 || !edit) plan.advice.add(`${subject}: ${advice}`);
    else
      for (const file of files) {
        const text = plan.read(file);
        const edited = edit(text, file);
        const all = name.startsWith("Vite") ? withProjects(edited ?? text, file) : { text: edited, hasOthers: false };
        if (edited === undefined) plan.advice.add(`${name}: ${shown(file)} was left as it is. ${advice}`);
        else if (all.text !== text) plan.write(file, all.text!, `Added qderive to ${shown(file)}.`);
        testsMembers ||= all.hasOthers;
        if (all.hasOthers)
          plan.advice.add(
            `Vitest: each of the \`projects\` in ${shown(file)} needs \`qderive()\` among its own plugins.`,
          );
      }
  }
  return { hasTools: tools.length > 0, testsMembers };
}

/** Generated code imports qderive, and Yarn gives a package only the commands of its own dependencies. */
function planQderive(folder: string, root: string, configs: readonly Tsconfig[], plan: Plan): void {
  const range = dependenciesIn(root)["qderive"];
  if (dependenciesIn(folder)["qderive"] !== undefined || typeof range !== "string") return;
  const files = configs.flatMap((config) => listFiles(config, disk));
  const isUser = files.some((path) => mayUseMacros(disk.readFile(path) ?? ""));
  if (!isUser && !existsSync(join(root, "yarn.lock"))) return;
  const moved = range.replace(/^(file:|link:|portal:)?(\.|(?<=:)[^/]).*/, (all, kind: string = "") => {
    const path = relative(folder, resolve(root, all.slice(kind.length)));
    return kind + (path.startsWith(".") ? path : `./${path}`);
  });
  addDependency(folder, isUser ? "dependencies" : "devDependencies", "qderive", moved, plan);
}

function planCompiler(root: string, configs: readonly Tsconfig[], plan: Plan): void {
  const manifest = join(root, "package.json");
  const version = installedVersion("typescript", manifest) ?? "0";
  const isNative = Number.parseInt(version) >= 7;
  // Version 7 has no checker that a macro can call, and 7.0 cannot be given expanded files.
  const lacksSix = isNative && !SIXES.some((name) => installedVersion(name, manifest));
  const owner = [...ancestors(root)].find((each) => dependenciesIn(each)["typescript"] !== undefined);
  if (lacksSix && owner === root && SIXES.every((name) => dependenciesIn(root)[name] === undefined)) {
    const isNpm = [...ancestors(root)].some((each) => existsSync(join(each, "package-lock.json")));
    addDependency(root, "devDependencies", isNpm ? ALIAS : SIX, isNpm ? "npm:typescript@^6.0.0" : "^6.0.0", plan);
  }
  const canBuild = !version.startsWith("7.0.") || !lacksSix || plan.needsInstall;
  const emits = configs.some(({ options, files }) => files?.length !== 0 && !options["noEmit"]);
  const nestConfig =
    existsSync(join(root, "nest-cli.json")) && existsSync(join(root, "src/main.ts"))
      ? ["tsconfig.build.json", "tsconfig.json"].find((name) => existsSync(join(root, name)))
      : undefined;

  const refusesUnused = configs.some(({ options }) => options["noUnusedLocals"] === true);
  const compiling = { emits, canBuild, refusesUnused, hasReferences: configs.some(usesOthers), nestConfig };
  const { text, changed, left } = withScripts(existsSync(manifest) ? plan.read(manifest) : "{}", compiling);
  const script = (name: string): string => `script ${JSON.stringify(name)}${shown(root) && ` of ${shown(manifest)}`}`;
  for (const [name, line] of changed) plan.write(manifest, text, `Changed the ${script(name)} to: ${line}`);

  const patch = installedVersion("ts-patch", manifest) ? "" : " (npm install --save-dev ts-patch@3)";
  const builder = !isNative
    ? `\`tspc\`${patch} or \`qderive build\``
    : `\`qderive build\`${canBuild ? "" : ` (npm install --save-dev ${SIX})`}`;
  if (emits)
    plan.advice.add(`Plain tsc does not expand macros. Where it writes your JavaScript, use ${builder} in its place.`);
  for (const name of left) plan.advice.add(`The ${script(name)} still runs tsc.`);
  plan.advice.add(
    `\`npx qderive types\` declares the generated members for plain tsc, ESLint and ${
      isNative
        ? "your editor. Run it once you have a derive."
        : "other tools.\nIn your editor, choose the workspace's version of TypeScript, so that it loads the plugin."
    }`,
  );
}
