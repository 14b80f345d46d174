import { dirname, isAbsolute, join } from "pathe";
import type { Source, Span } from "../quote/token.js";
import { SchemaFault } from "./fault.js";
import { isDictionary, isList, parseSchema, type Expression, type Value } from "./parse.js";

const MAX_INCLUDE_DEPTH = 100;
const EXCEPTIONS = [
  "command-name-exceptions",
  "command-returns-exceptions",
  "documentation-exceptions",
  "member-name-exceptions",
];

/** Gives a file under the name that tells it from all others, or throws an error whose message says why it cannot. */
export type OpenFile = (path: string) => Source;

/** What the `pragma` directives say. Each holds for the whole schema, and the last one counts. */
export interface Pragmas {
  docRequired: boolean;
  readonly exceptions: Map<string, ReadonlySet<string>>;
}

/** The definitions of a schema and of all that it includes, in order. */
export function loadSchema(main: Source, open: OpenFile): { expressions: Expression[]; pragmas: Pragmas } {
  const expressions: Expression[] = [];
  const pragmas: Pragmas = { docRequired: false, exceptions: new Map() };
  const seen = new Set<string>();

  function load(source: Source, outer: readonly string[]): void {
    seen.add(source.fileName);
    for (const expression of parseSchema(source)) {
      const { keys, span } = expression;
      const directive = ["include", "pragma"].find((name) => keys.has(name));
      if (directive && keys.size > 1)
        throw new SchemaFault("directive", span, `'${directive}' has to be the only key of its object.`);
      if (directive === "pragma") readPragmas(keys.get(directive), span, pragmas);
      else if (directive) include(keys.get(directive), span, [...outer, source.fileName]);
      else expressions.push(expression);
    }
  }

  function include(name: Value | undefined, span: Span, outer: readonly string[]): void {
    if (typeof name !== "string")
      throw new SchemaFault("directive", span, "'include' takes the name of a file, as a string.");
    let source: Source;
    try {
      source = open(isAbsolute(name) ? name : join(dirname(span.source.fileName), name));
    } catch (error) {
      throw new SchemaFault(
        "directive",
        span,
        `'${name}' cannot be included: ${(error as Error).message}`,
        "its path counts from the file that includes it.",
      );
    }
    if (outer.includes(source.fileName))
      throw new SchemaFault(
        "directive",
        span,
        `'${name}' includes itself, directly or through others.`,
        "remove one of the includes. A type can be used before it is defined.",
      );
    if (outer.length > MAX_INCLUDE_DEPTH)
      throw new SchemaFault("directive", span, `Includes are nested more than ${MAX_INCLUDE_DEPTH} deep.`);
    if (!seen.has(source.fileName)) load(source, outer);
  }

  load(main, []);
  return { expressions, pragmas };
}

function readPragmas(given: Value | undefined, span: Span, pragmas: Pragmas): void {
  if (!isDictionary(given)) throw new SchemaFault("directive", span, "'pragma' takes an object.");
  for (const [name, value] of given) {
    if (name === "doc-required") {
      if (typeof value !== "boolean")
        throw new SchemaFault("directive", span, `The pragma '${name}' takes true or false.`);
      pragmas.docRequired = value;
    } else if (!EXCEPTIONS.includes(name)) {
      throw new SchemaFault(
        "directive",
        span,
        `There is no pragma '${name}'.`,
        `the pragmas are doc-required, ${EXCEPTIONS.join(", ")}.`,
      );
    } else if (isList(value) && value.every((each) => typeof each === "string")) {
      pragmas.exceptions.set(name, new Set(value));
    } else {
      throw new SchemaFault("directive", span, `The pragma '${name}' takes a list of strings.`);
    }
  }
}
