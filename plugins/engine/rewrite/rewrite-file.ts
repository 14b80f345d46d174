// The pass that runs a file's outermost call macros, attribute macros and `comptime` calls.

import type * as t from "@babel/types";
import type { Constant } from "../../macro/scalars.js";
import { print } from "../../quote/print.js";
import { raw } from "../../quote/quote.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Span, Token } from "../../quote/token.js";
import type { Analysis } from "../analysis.js";
import { survey, type Survey } from "../input/survey.js";
import { contextFor, type RunContext } from "../output/context.js";
import type { Pass } from "../output/edits.js";
import { Edits, type Mapping } from "../output/edits.js";
import { FileNames } from "../output/file-names.js";
import { layoutOf, marginAt } from "../output/layout.js";
import { DeclarationNamer } from "../output/name-declaration.js";
import { addEditorTail } from "../output/editor-tail.js";
import { addPreamble, usesRequire } from "../output/preamble.js";
import { listOf, runMacro } from "../output/run-macro.js";
import { ImportTidier } from "../output/tidy-imports.js";
import { isFailure, parseRange } from "../source/parse.js";
import type { Scope } from "../source/scope.js";
import { placeResult, readCall, standsAlone, type Rewritten } from "./call.js";
import { Comptime } from "./comptime.js";
import { placeItem, readItem, unchanged } from "./item.js";
import { callAt, findSites, type CallSite, type ItemSite } from "./sites.js";

const MAX_RUNS = 20_000;
const COMPTIME = { name: "comptime" };
const MAY_REWRITE = /\.macro|comptime|qderive\$macro/;
const MAX_NESTING = 32;

const causeOf = (site: CallSite | ItemSite): Span =>
  "callee" in site ? spanOfNode(site.callee)! : site.annotation.span;

/** `undefined` where the file has nothing of those kinds. */
export function rewriteFile(analysis: Analysis): Pass | undefined {
  const { project, settings, passes, diagnostics } = analysis;
  const module = project.main;
  const { text } = module.source;
  if (!(MAY_REWRITE.test(text) || settings.macros || settings.importsMacros)) return undefined;
  const found = survey(module);
  const all = findSites(
    analysis,
    new Set([...found.uses.values()].flatMap((uses) => uses.flatMap(({ at, inType }) => (inType ? [] : at)))),
  );
  const rewriter = new Rewriter(analysis, found);
  // An editor is served best by the user's own expression, with the macro's signature. The macro is run for its errors alone.
  const sites = all.filter(
    (site) => !settings.forEditor || !("callee" in site) || standsAlone(site) || analysis.isGenerated(site.node),
  );
  if (sites.length === 0) return void all.forEach((site) => rewriter.rewrite(site));
  const cause = causeOf(sites[0]!);
  if ((passes.runs += sites.length) > MAX_RUNS)
    return void diagnostics.report(cause, `This file runs more than ${MAX_RUNS} macros.`, {
      code: "QD1404",
      help: "a macro that writes calls of itself has to stop at some point.",
    });

  const edits = new Edits(module.source);
  const layout = layoutOf(text);
  for (const site of sites) {
    const { start, end, tokens } = rewriter.rewrite(site);
    edits.replace(start, end, { tokens, cause: causeOf(site), layout: { ...layout, margin: marginAt(text, start) } });
  }
  if (settings.forEditor) {
    addEditorTail(
      module,
      rewriter.names,
      sites
        .filter(({ node }) => !analysis.isGenerated(node))
        .map((site) => ("callee" in site ? site.callee : site.annotation.expression)),
      edits,
      layout,
      cause,
    );
  } else {
    const { comptime } = rewriter;
    const calls = sites.flatMap(({ macro, node }) => (macro ? [] : ((node as t.CallExpression).arguments ?? [])));
    for (const { statement } of comptime.spent(calls)) edits.replace(statement.start!, statement.end!);
    const hoisted = rewriter.names.hoistedStatements(edits);
    const removed = new ImportTidier(analysis, found.uses, new Set(), edits, layout).tidy(
      false,
      new Set(comptime.needed.keys()),
    );
    addPreamble(module, [...rewriter.names.importStatements(edits.words), ...hoisted], removed, edits, layout, cause);
  }
  const { code, mappings } = edits.apply();
  return { code, mappings: withMovedSource(mappings, text.length), again: cause };
}

class Rewriter {
  readonly names: FileNames;
  readonly comptime: Comptime;
  #nesting = 0;

  constructor(
    private readonly analysis: Analysis,
    private readonly found: Survey,
  ) {
    this.names = new FileNames(found.identifiers, usesRequire(analysis.project.main));
    this.comptime = new Comptime(analysis, found.uses);
    analysis.constants.ofMacroCall = (node, scope) => this.#valueOf(node, scope);
  }

  /** The outer macro goes first, as it may change what the inner one sees. The inner one is run sooner only for its value. */
  #valueOf(node: t.Node, scope: Scope): Constant | undefined {
    const { analysis } = this;
    const { project, diagnostics, constants } = analysis;
    const parent = { node: { type: "ArrayExpression" } as t.Node, scope, parent: undefined };
    const site = scope.module === project.main ? callAt({ node, scope, parent }, analysis) : undefined;
    if (!site || (!site.macro && !diagnostics.isLocal(spanOfNode(node)))) return undefined;
    if (this.#nesting === MAX_NESTING || ++analysis.passes.runs > MAX_RUNS) return undefined;
    this.#nesting++;
    try {
      const text = print(this.#call(site)?.tokens ?? []);
      const value = parseRange({ fileName: `${project.fileName}.macro.ts`, text }, 0, text.length);
      return isFailure(value) ? undefined : constants.evaluate(value, scope);
    } finally {
      this.#nesting--;
    }
  }

  /** A macro that fails leaves code that causes no more errors. */
  rewrite(site: CallSite | ItemSite): Rewritten {
    const { fileName } = this.analysis.project;
    if (!("callee" in site)) return this.#item(site) ?? unchanged(site);
    return this.#call(site) ?? placeResult(site, standsAlone(site) ? [] : raw("undefined as never").list, fileName);
  }

  #call(site: CallSite): Rewritten | undefined {
    const { analysis } = this;
    const place = (tokens: readonly Token[]): Rewritten => placeResult(site, tokens, analysis.project.fileName);
    if (!site.macro) {
      const compute = this.comptime.prepare(site);
      return (
        compute &&
        runMacro(analysis, COMPTIME, causeOf(site), false, () => {
          const { tokens, isAwaited } = compute();
          return placeResult(
            isAwaited ? ({ ...site, ...site.parent } as CallSite) : site,
            tokens,
            analysis.project.fileName,
          );
        })
      );
    }
    const { macro } = site;
    const call = readCall(site, analysis);
    const errors = analysis.diagnostics.count;
    return (
      call &&
      this.#run(site, macro, (cx) => {
        const result = macro.expand(call, cx);
        return result === undefined && analysis.diagnostics.count > errors
          ? undefined
          : place(listOf(result, "what it returned"));
      })
    );
  }

  #item(site: ItemSite): Rewritten | undefined {
    const { analysis } = this;
    const { macro, kind, annotation } = site;
    if (!macro.on.includes(kind))
      return void analysis.diagnostics.report(annotation.span, `\`@${macro.name}\` cannot stand on a ${kind}.`, {
        code: "QD1205",
        help: `put it on a ${macro.on.join(" or a ")}.`,
      });
    const item = readItem(site, analysis);
    if (!item) return undefined;
    return this.#run(site, macro, (cx) => {
      const result = macro.expand(item, cx);
      return result === undefined
        ? undefined
        : placeItem(site, listOf(result, "what it returned"), analysis.project.fileName);
    });
  }

  #run(
    site: CallSite | ItemSite,
    macro: { readonly name: string },
    expand: (cx: RunContext) => Rewritten | undefined,
  ): Rewritten | undefined {
    const { analysis } = this;
    const cause = causeOf(site);
    const namer = new DeclarationNamer(analysis, this.names, this.found.uses, site.scope);
    const cx = contextFor({
      namer,
      diagnostics: analysis.diagnostics,
      cause,
      declared: new Map(),
      reloadKey: undefined,
    });
    return runMacro(analysis, macro, cause, false, () => {
      const result = expand(cx);
      cx.checkNothingVanished(macro.name);
      return result;
    });
  }
}

/** These macros move the user's code, so its first copy is the code itself: an editor works in it, and coverage counts it. */
function withMovedSource(mappings: readonly Mapping[], length: number): Mapping[] {
  const placed = new Uint8Array(length);
  for (const { kind, sourceStart, sourceEnd } of mappings)
    if (kind === "source") placed.fill(1, sourceStart, sourceEnd);
  return mappings.map((mapping) => {
    const { kind, inert, sourceStart, sourceEnd } = mapping;
    if (kind !== "spliced" || inert || placed.subarray(sourceStart, sourceEnd).includes(1)) return mapping;
    placed.fill(1, sourceStart, sourceEnd);
    return { ...mapping, kind: "source" };
  });
}
