import { dirname, resolve } from "pathe";
import type { Context, NameInfo } from "../../macro/derive.js";
import { ident } from "../../quote/names.js";
import { quote } from "../../quote/quote.js";
import { shared } from "../../quote/shared.js";
import type { Span } from "../../quote/token.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Analysis } from "../analysis.js";
import type { Diagnostics } from "../diagnostics.js";
import type { Declaration } from "../input/declaration.js";
import { moduleCallsIn } from "../input/module-call.js";
import { decodeText } from "../source/files.js";
import type { Binding, LocalBinding } from "../source/scope.js";
import type { DeclarationNamer } from "./name-declaration.js";
import { nameType } from "./name-type.js";
import { parseValue } from "./read-output.js";
import { respell } from "./respell-type.js";
import { listOf } from "./run-macro.js";

/** What one run of one derive is given. */
export interface Run {
  readonly namer: DeclarationNamer;
  /** Absent where the derive runs only to show what members a base class has. */
  readonly diagnostics: Diagnostics | undefined;
  /** The derive's name in `@derive(…)`. */
  readonly cause: Span;
  /** Receives the help for each name that the derive declares. */
  readonly declared: Map<string, string>;
  readonly reloadKey: string | undefined;
  /** The types that built-in derives write, such as those of snapshots, have no `readonly` parts, and programs rely on that. */
  readonly isBuiltin?: boolean;
}

export interface RunContext extends Context {
  /** Warns where `nameValue` has given nothing, and nothing was then spliced. */
  checkNothingVanished(macro: string): void;
}

/** The `cx` of a macro. Its functions need no `this`, so they can be passed around. */
export function contextFor({ namer, diagnostics, cause, declared, reloadKey, isBuiltin }: Run): RunContext {
  const { analysis, names, scope } = namer;

  function global(name: string): Tokens {
    const isShadowed = scope.lookUp(name, "value") ?? scope.lookUp(name, "type");
    return isShadowed ? quote`globalThis.${ident(name)}` : ident(name);
  }

  function readBytes(path: string): Uint8Array {
    if (typeof path !== "string") throw new TypeError(`a path has to be a string, and this one is ${String(path)}`);
    const bytes = analysis.project.readBytes(resolve(dirname(analysis.project.fileName), path));
    if (!bytes) throw new Error(`there is no file ${JSON.stringify(path)} that can be read`);
    return bytes;
  }

  let unnamed: { readonly name: string; readonly emptyHoles: number } | undefined;
  return {
    reloadKey,
    readBytes,
    readFile(path) {
      const bytes = readBytes(path);
      try {
        return decodeText(bytes, true);
      } catch {
        throw new Error(`${JSON.stringify(path)} is not UTF-8. Read it with cx.readBytes`);
      }
    },
    checkNothingVanished(macro) {
      if (!unnamed || unnamed.emptyHoles === shared.emptyHoles) return;
      diagnostics?.warn(
        cause,
        `\`${macro}\` could not name \`${unnamed.name}\` as a value here, and then left a hole empty.`,
        {
          code: "QD1306",
          help: `import \`${unnamed.name}\` as a value, or have the macro test what \`cx.nameValue\` gives.`,
        },
      );
    },
    error: (at, message, details = {}) => diagnostics?.report(at, message, details, cause),
    warn: (at, message, details = {}) => diagnostics?.warn(at, message, details, cause),
    clash: (one, other, message, details = {}) => diagnostics?.clash(one, other, message, details, cause),
    fresh: (name) => ident(names.fresh(name)),
    hoist(name, code) {
      if (typeof name !== "string") throw new TypeError("cx.hoist takes a name and code");
      const { type } = parseValue(listOf(code, "the code for cx.hoist"), analysis.project.fileName);
      return names.hoist(name.replace(/^#/, ""), type === "SequenceExpression" ? quote`(${code})` : quote`${code}`);
    },
    import: (from, name) => names.import(from, name, false),
    importType: (from, name) => names.import(from, name, true),
    global,
    declare(name, help) {
      names.reserve(name);
      declared.set(name, help);
      return ident(name);
    },
    lookUp(name) {
      const binding = scope.lookUp(name, "value");
      return binding && infoOf(binding, analysis);
    },
    compilerOption(name) {
      const options = analysis.project.config?.options;
      return (
        options && (options[name] ?? (/^(?:strict|noImplicit(?:Any|This))/.test(name) && options["strict"])) === true
      );
    },
    evaluate: (expression) => analysis.constants.evaluate(expression, scope),
    typeOf: (expression) => analysis.inferred.infer(expression, { scope }),
    nameType: (shape) =>
      nameType(shape, {
        declared: (declaration) => namer.asType(declaration as Declaration),
        scalar: (name) => namer.scalar(name),
        global,
        asWritten: isBuiltin ? undefined : (part, inner): Tokens | undefined => respell(part, namer, global, inner),
      }),
    nameValue(declaration) {
      const name = namer.asValue(declaration as Declaration);
      if (!name) unnamed ??= { name: declaration.name, emptyHoles: shared.emptyHoles };
      return name;
    },
  };
}

function infoOf(binding: Binding, analysis: Analysis): NameInfo {
  const from = binding.kind === "import" ? binding.specifier : undefined;
  const follow = (): LocalBinding | undefined => {
    const entity = analysis.names.follow(binding, "value");
    return entity.kind === "local" ? entity : undefined;
  };
  // To follow an import reads another file, so it is done only where a derive asks.
  return Object.defineProperties(
    { kind: kindOf(binding), from, node: binding.node },
    {
      definition: { get: () => follow()?.node },
      hasModuleState: {
        get: () => follow() !== undefined && moduleCallsIn(follow()!.scope.module, analysis).length > 0,
      },
    },
  );
}

function kindOf(binding: Binding): NameInfo["kind"] {
  if (binding.kind === "import") return binding.typeOnly ? "other" : binding.imported === "*" ? "namespace" : "import";
  const { node, statement } = binding;
  const declared = ("declaration" in statement && statement.declaration) || statement;
  if ("declare" in declared && declared.declare) return "other";
  if (declared.type === "VariableDeclaration")
    return declared.kind === "let" || declared.kind === "var" ? "let" : "const";
  if (node.type === "TSModuleDeclaration") return "namespace";
  if (node.type === "ClassDeclaration") return "class";
  if (node.type === "FunctionDeclaration" || node.type === "TSDeclareFunction") return "function";
  // What is left with a plain name is a parameter of the function that the declaration stands in.
  return node.type === "Identifier" ? "let" : "other";
}
