import { createLanguageServicePlugin } from "@volar/typescript/lib/quickstart/createLanguageServicePlugin.js";
import type ts from "typescript";
import type { Compiler } from "../typescript/expansions.js";
import { Documents } from "./documents.js";
import { keepCurrent, languagePlugin } from "./language.js";
import { innerService, outerService } from "./services.js";

// The server calls `create` again when a tsconfig changes.
const projects = new WeakMap<ts.server.Project, Documents>();

function documentsOf(
  compiler: Compiler,
  { project, languageServiceHost: host }: ts.server.PluginCreateInfo,
): Documents {
  const known = projects.get(project);
  if (known) return known;
  const documents = new Documents(compiler, project);
  projects.set(project, documents);
  // A file's expansion changes with the files that it depends on, and its version has to say so.
  const versionOf = host.getScriptVersion.bind(host);
  host.getScriptVersion = (fileName) =>
    `${versionOf(fileName)}${documents.get(fileName)?.serial.toString().padStart(12, ".") ?? ""}`;
  return documents;
}

const volar = createLanguageServicePlugin((compiler, info) => {
  const documents = documentsOf(compiler, info);
  info.languageService = innerService(info.languageService, documents);
  return {
    languagePlugins: [languagePlugin(compiler, documents)],
    setup: (language) => keepCurrent(language, documents),
  };
});

/** The plugin for tsserver. Its parameter is typed loosely, so that it fits any copy of TypeScript. */
export function editorPlugin(modules: { typescript: object }): object {
  const compiler = modules.typescript as Compiler;
  const plugin = volar({ typescript: compiler });
  return {
    ...plugin,
    create(info) {
      const isFirst = !projects.has(info.project);
      const service = plugin.create(info);
      return isFirst ? outerService(compiler, service, info.project, documentsOf(compiler, info)) : service;
    },
  } satisfies ts.server.PluginModule;
}
