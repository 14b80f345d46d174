import { BUILTIN_MACROS } from "../derives/index.js";
import { nameOfSite } from "../derives/migration/code/write-sites.js";
import { vmstate } from "../derives/migration/attributes.js";
import { asClass } from "../derives/migration/module/index.js";
import { ToMigrationState } from "../derives/migration/index.js";
import { planState } from "../derives/migration/plan.js";
import { ancestryOf, stateNameOf } from "../derives/migration/saved-class.js";
import { allSections, type Section } from "../derives/migration/sections.js";
import type { Analysis } from "../engine/analysis.js";
import { Diagnostics, type Diagnostic } from "../engine/diagnostics.js";
import { mayUseMacros } from "../engine/input/macro-signs.js";
import { moduleCallsIn, moduleInputOf } from "../engine/input/module-call.js";
import { survey } from "../engine/input/survey.js";
import { type RunContext, contextFor } from "../engine/output/context.js";
import { FileNames } from "../engine/output/file-names.js";
import { DeclarationNamer } from "../engine/output/name-declaration.js";
import { Inputs } from "../engine/resolve/inputs.js";
import { Project } from "../engine/resolve/project.js";
import type { FileAccess } from "../engine/source/files.js";
import { isDeclarationFile } from "../engine/source/parse.js";
import type { Scope } from "../engine/source/scope.js";
import { expand } from "../expand.js";
import type { Span } from "../quote/token.js";
import { SCHEMA_FORMAT, type Schema, type SchemaSection, type SchemaType } from "./model.js";

/** Where a type stands in the source, and each of its fields and closures, by their saved names and places. */
export interface Places {
  readonly span: Span;
  readonly fields: ReadonlyMap<string, Span>;
}

/** A class that derives `ToMigrationState`, by its saved name. */
export interface SavedType {
  readonly name: string;
  readonly type: SchemaType;
  readonly places: Places;
  /** As a path has them. A save finds any by its name, whether the code still stores it or not. */
  readonly methods: readonly string[];
}

/** The saved types of a project. */
export interface Extracted {
  readonly schema: Schema;
  readonly places: ReadonlyMap<string, Places>;
  readonly methods: ReadonlyMap<string, readonly string[]>;
  readonly diagnostics: readonly Diagnostic[];
}

/** Reads the saved types of some files, and of all that they import outside `node_modules`. No code is run but macros. */
export function extractSchema(roots: readonly string[], files: FileAccess): Extracted {
  const types = new Map<string, SchemaType>();
  const places = new Map<string, Places>();
  const methods = new Map<string, readonly string[]>();
  const diagnostics: Diagnostic[] = [];
  const reached = new Set(roots);
  for (const fileName of reached) {
    const text = files.readFile(fileName);
    if (text === undefined || isDeclarationFile(fileName) || !/\.[cm]?tsx?$/.test(fileName)) continue;
    const project = new Project(BUILTIN_MACROS, fileName, text, new Inputs(files, {}));
    for (const next of project.importsOf(fileName)) if (!next.includes("/node_modules/")) reached.add(next);
    if (!mayUseMacros(text)) continue;
    const saved: SavedType[] = [];
    const afterDerives = (analysis: Analysis): void => {
      if (analysis.diagnostics.list.length === 0) saved.push(...savedTypesIn(analysis));
    };
    const errors = expand(text, fileName, { files, afterDerives }).diagnostics;
    diagnostics.push(...errors);
    if (errors.length > 0) continue;

    const clashes = new Diagnostics({ fileName, text });
    for (const { name, type, places: place, methods: own } of saved) {
      const other = places.get(name);
      if (other)
        clashes.clash(other.span, place.span, `Two classes are saved as "${name}".`, {
          code: "QD5001",
          help: "give one of them another name: `@vmstate({ name })`.",
        });
      types.set(name, type);
      places.set(name, place);
      methods.set(name, own);
    }
    diagnostics.push(...clashes.list);
  }
  const sorted = [...types].sort(([a], [b]) => (a < b ? -1 : 1));
  // A lock that format 1 can hold stays in that format, and so does not change for nothing.
  const format = sorted.some(([, { functions, closures, stored }]) => functions ?? closures ?? stored)
    ? SCHEMA_FORMAT
    : 1;
  return { schema: { qderiveSchema: format, types: Object.fromEntries(sorted) }, places, methods, diagnostics };
}

/** The saved types of one file, which has to expand with no error. */
export function savedTypesIn(analysis: Analysis): SavedType[] {
  const { main: module } = analysis.project;
  const { declarations, uses } = survey(module);
  // With no name taken, a plain type's name does not change with what else is in the file.
  const contextAt = (scope: Scope, cause: Span): RunContext => {
    const namer = new DeclarationNamer(analysis, new FileNames(new Set()), uses, scope);
    return contextFor({ namer, diagnostics: undefined, cause, declared: new Map(), reloadKey: undefined });
  };
  const classes = declarations
    .map((binding) => analysis.declarationOf(binding))
    .filter((each) => each.derives(ToMigrationState));
  const modules = moduleCallsIn(module, analysis).map((call) => {
    const cx = contextAt(module.scope, call.span);
    return [asClass(moduleInputOf(call, analysis), cx), cx] as const;
  });
  return [...classes.map((each) => [each, contextAt(each.scope, each.span)] as const), ...modules].map(
    ([input, cx]) => {
      const { main, fields, redeclared, named, baseArguments, graph } = planState(input, cx);
      const base = ancestryOf(input.base?.type).described?.declaration;
      const subsections = allSections(main)
        .slice(1)
        .map((section) => [section.name, sectionOf(section)] as const);
      const functions = graph.functions.filter(({ isAssigned }) => isAssigned).map(({ name }) => name);
      const givenToBase = [...baseArguments, ...redeclared.map(({ wire }) => wire)];
      const type: SchemaType = {
        ...(base && { base: stateNameOf(base) ?? base.name }),
        ...(givenToBase.length > 0 && { baseArguments: givenToBase.map(({ shape }) => shape) }),
        ...sectionOf(main),
        ...(subsections.length > 0 && { subsections: Object.fromEntries(subsections) }),
        ...(functions.length > 0 && { functions }),
        ...(graph.sites.length > 0 && { closures: graph.sites.map(nameOfSite) }),
        ...(graph.named.length > 0 && { stored: graph.named }),
        renamed: input.options(vmstate)?.renamed?.map(({ options }) => options as Required<typeof options>),
        ...(named.length > 0 && {
          named: Object.fromEntries(named.map(({ name, written }) => [String(name), written.shape])),
        }),
      };
      const spans = fields.flatMap(({ key, options, field, was }) =>
        [options.name ?? key, ...was.flatMap(({ use }) => use.options.name ?? [])].map(
          (name) => [name, field.span] as const,
        ),
      );
      const closureSpans = graph.sites.map(
        ({ place, node }) => [place, { ...input.span, start: node.start!, end: node.end! }] as const,
      );
      // JSON drops what is undefined, as the file does.
      return {
        name: main.name,
        type: JSON.parse(JSON.stringify(type)) as SchemaType,
        places: { span: input.span, fields: new Map([...closureSpans, ...spans]) },
        methods: input.members.flatMap(({ name, kind, static: isStatic }) =>
          kind === "method" ? `${isStatic ? "static" : "method"} ${name}` : [],
        ),
      };
    },
  );
}

function sectionOf({ version, minimumVersion, fields, use }: Section): SchemaSection {
  return {
    version,
    minimumVersion,
    fields: fields.map(({ key, options: { name = key, since, when, unusedBefore, unusedAfter }, wire, was }) => ({
      name,
      type: wire.shape,
      since,
      conditional: when && true,
      was:
        was.length > 0
          ? was.map(({ use: { options }, wire: old }) => ({
              until: options.until,
              name: options.name,
              type: old?.shape,
            }))
          : undefined,
      unusedBefore,
      unusedAfter,
    })),
    dropped: use?.options.dropped?.map(({ options: { name, since, until, movedTo } }) => ({
      name,
      since,
      until,
      movedTo,
    })),
  } as SchemaSection;
}
