// Runs the function of a `comptime` call, with the part of its file that it needs.

import type * as t from "@babel/types";
import { literal, quote, raw } from "../../quote/quote.js";
import type { Token } from "../../quote/token.js";
import type { Analysis } from "../analysis.js";
import { runModule } from "../input/load-macro.js";
import type { Survey, Use } from "../input/survey.js";
import { changesIn } from "../resolve/changes.js";
import { annotationOf, unwrap } from "../resolve/evaluate.js";
import { builtinName } from "../resolve/resolve-name.js";
import { lastPassing } from "../source/lines.js";
import { nodesIn } from "../source/nodes.js";
import type { Binding, ImportBinding, LocalBinding } from "../source/scope.js";
import { runApart, type Settled } from "./run-apart.js";
import type { CallSite } from "./sites.js";

const holds = ({ start, end }: t.Node, at: number): boolean => start! <= at && at < end!;
const rangeOf = ({ node, statement }: LocalBinding): t.Node => (node.type === "VariableDeclarator" ? node : statement);

const isCode = ({ node }: LocalBinding): boolean =>
  node.type !== "VariableDeclarator" || /Function|Class|Object/.test(node.init ? unwrap(node.init).type : "");

/** What takes the place of a call. With `isAwaited`, it takes that of the `await` before it too. */
export interface Computed {
  readonly tokens: readonly Token[];
  readonly isAwaited: boolean;
}

/** The `comptime` calls of one file. */
export class Comptime {
  /** The declarations and imports that they have used. */
  readonly needed = new Map<Binding, string>();
  readonly #uses: readonly (Use & { readonly name: string })[];
  #count = 0;

  constructor(
    private readonly analysis: Analysis,
    private readonly uses: Survey["uses"],
  ) {
    this.#uses = [...uses].flatMap(([name, list]) => list.map((use) => ({ ...use, name }))).sort((a, b) => a.at - b.at);
  }

  /** The function that gives the call's value as code. `undefined` where the call is wrong, which is reported. */
  prepare({ node, parent }: CallSite): (() => Computed) | undefined {
    const [argument, extra] = node.type === "CallExpression" ? node.arguments : [];
    if (!argument || extra || !/Function|^Identifier$/.test(unwrap(argument).type))
      return this.#refuse(node, "`comptime` takes one function.", "write `comptime(() => …)`.");
    const bindings = this.#bindingsFor(argument);
    if (!bindings || !this.#checkUnchanged(argument, bindings)) return undefined;
    for (const [binding, name] of bindings) this.needed.set(binding, name);
    const { returnType } = argument as t.ArrowFunctionExpression;
    const type = node.typeParameters?.params[0] ?? annotationOf({ typeAnnotation: returnType } as t.Node);
    return () => {
      const { code, kind, isPromised } = this.#run(argument, bindings);
      // The type of a primitive must not be that one value, which the next build may change.
      const wide = /^(?:number|bigint|string|boolean)$/.test(kind) ? raw(kind) : undefined;
      const value = quote`${code} #(as ${(isPromised && type ? quote`Awaited<${type}>` : type) ?? wide})?`;
      const isAwaited = isPromised && parent?.node.type === "AwaitExpression";
      return {
        tokens: (isPromised && !isAwaited ? quote`globalThis.Promise.resolve(${value})` : value).list,
        isAwaited,
      };
    };
  }

  /** The functions and plain constants that nothing uses once the calls are gone. They may import what only a build has. */
  spent(calls: readonly t.Node[]): LocalBinding[] {
    const candidates = [...this.needed.keys()].filter((each): each is LocalBinding => {
      const { type, declarations } = (each.kind === "local" ? each.statement : {}) as Partial<t.VariableDeclaration>;
      const value = declarations?.length === 1 ? declarations[0]!.init : undefined;
      return value
        ? /Function|^\w+(?<!Template)Literal$/.test(unwrap(value).type)
        : /^(?:FunctionDeclaration|TSDeclareFunction|TSInterfaceDeclaration|TSTypeAliasDeclaration)$/.test(type ?? "");
    });
    for (let gone = candidates; ;) {
      const erased = [...calls, ...gone.map(({ statement }) => statement)];
      const next = gone.filter(({ name }) =>
        this.uses.get(name)!.every(({ at }) => erased.some((node) => holds(node, at))),
      );
      if (next.length === gone.length) return gone;
      gone = next;
    }
  }

  #refuse(at: t.Node | { start: number; end: number }, message: string, help: string): undefined {
    const { source } = this.analysis.project.main;
    this.analysis.diagnostics.report({ source, start: at.start!, end: at.end! }, message, { code: "QD1403", help });
    return undefined;
  }

  #bindingsFor(argument: t.Node): Map<Binding, string> | undefined {
    const { scope: top } = this.analysis.project.main;
    const self = nodesIn(
      argument,
      ({ type }) => !/^(?:FunctionExpression|FunctionDeclaration|ObjectMethod|ClassBody)$/.test(type),
    ).find(({ type }) => type === "ThisExpression" || type === "Super");
    if (self)
      return this.#refuse(
        self,
        "There is no `this` while the file is being built.",
        "use constants from the top of the file.",
      );
    const bindings = new Map<Binding, string>();
    const ranges = new Set([argument]);
    for (const range of ranges) {
      const first = lastPassing(this.#uses, ({ at }) => at < range.start!) + 1;
      for (const { name, at, scope, inType } of this.#uses.slice(
        first,
        lastPassing(this.#uses, (use) => use.at < range.end!) + 1,
      )) {
        const binding = scope.lookUp(name, inType ? "type" : "value");
        if (!binding || holds(range, binding.node.start!) || (inType && binding.scope !== top)) continue;
        const declared =
          binding.kind === "local"
            ? (((binding.statement as t.ExportNamedDeclaration).declaration ??
                binding.statement) as t.VariableDeclaration)
            : undefined;
        if (binding.scope !== top || (!inType && declared?.type === "VariableDeclaration" && declared.kind !== "const"))
          return this.#refuse(
            { start: at, end: at + name.length },
            `\`${name}\` has no value while the file is being built.`,
            "use imports, and the constants and functions at the top of the file.",
          );
        for (const each of top.own(name)) {
          if (inType && each.kind === "local" && !/^TS(?:Interface|TypeAlias)/.test(each.node.type)) continue;
          bindings.set(each, name);
          if (each.kind === "local") ranges.add(rangeOf(each));
        }
      }
    }
    return bindings;
  }

  /** Only its declaration is run, so a constant that other code fills, by itself or through a function, would be another. */
  #checkUnchanged(argument: t.Node, bindings: ReadonlyMap<Binding, string>): boolean {
    const locals = [...bindings.keys()].filter((each) => each.kind === "local");
    const run = [argument, ...locals.map(rangeOf)];
    const isRun = (at: number): boolean => run.some((node) => holds(node, at));
    for (const { node, name, binding } of changesIn(this.analysis.project.main)) {
      if (binding.kind !== "local" || !bindings.has(binding)) continue;
      const places = new Set<{ start?: number | null; end?: number | null }>([node]);
      for (const { start, end } of places) {
        if (!isRun(start!))
          return (
            this.#refuse(
              { start: start!, end: end! },
              `\`${name}\` is changed here, and \`comptime\` would see it without that change.`,
              "make the whole value in its declaration, or in a function.",
            ) ?? false
          );
        // The change stands in a function that is run. It is made wherever that is used.
        const holder = locals.find((each) => holds(rangeOf(each), start!));
        if (!holder || !isCode(holder) || holder === binding) continue;
        for (const use of this.#uses)
          if (
            use.name === holder.name &&
            !use.inType &&
            !use.exported &&
            use.scope.lookUp(use.name, "value") === holder
          )
            places.add(Object.assign(use, { start: use.at, end: use.at + use.name.length }));
      }
    }
    return true;
  }

  #run(argument: t.Node, bindings: ReadonlyMap<Binding, string>): Settled & { isPromised: boolean } {
    const { project, names, constants, settings, passes } = this.analysis;
    const { text } = project;
    const imports = [...bindings].filter(
      (entry): entry is [ImportBinding, string] => entry[0].kind === "import" && !entry[0].typeOnly,
    );
    const head = imports.map(([binding, name]) =>
      builtinName(names.follow(binding, "value")) === "comptime"
        ? `const ${name} = (compute: () => unknown) => compute();`
        : `import ${binding.imported === "*" ? `* as ${name}` : `{ ${/^[\w$]+$/.test(binding.imported) ? binding.imported : JSON.stringify(binding.imported)} as ${name} }`} from ${JSON.stringify(binding.specifier)};`,
    );
    const parts = new Map(
      [...bindings.keys()].flatMap((each): [t.Node, string][] =>
        each.kind === "local" ? [[rangeOf(each), each.node.type === "VariableDeclarator" ? "const " : ""]] : [],
      ),
    );
    // Each part stays on its line, for the stack of an error.
    let [code, done] = [head.join(" "), 0];
    for (const [node, prefix] of [...parts.set(argument, "export const comptime$ = ")].sort(
      ([a], [b]) => a.start! - b.start!,
    )) {
      code += `${text.slice(done, node.start!).replace(/[^\n]/g, "")}${prefix}${text.slice(node.start!, node.end!)};`;
      done = Math.max(done, node.end!);
    }
    const paths = imports.flatMap(([{ specifier }]) =>
      /^qderive(?:\/|$)/.test(specifier) ? [] : (project.pathOf(specifier, project.fileName) ?? []),
    );
    const path = project.fileName.replace(/\.\w+$/, `.comptime${this.#count++}$&`);
    const { node: definition } = constants.definitionOf(argument, project.main.scope);
    if (settings.runModule ?? !(definition as t.FunctionExpression).async) {
      const exports = settings.runModule?.(code) ?? runModule(project, code, path, paths, passes.expandOther);
      const value = (exports["comptime$"] as () => unknown)();
      if (settings.runModule ?? !isThenable(value))
        return { code: literal(value), kind: typeof value, isPromised: false };
      // Nothing here can wait for it, so the function is run again where something can.
      (value as PromiseLike<unknown>).then(undefined, () => undefined);
    }
    return { ...runApart(project, { code, path, paths }), isPromised: true };
  }
}

function isThenable(value: unknown): boolean {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
}
