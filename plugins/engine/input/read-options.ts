import type * as t from "@babel/types";
import type { Attribute, AttributeUse, OptionSpec, OptionSpecs } from "../../macro/attribute.js";
import { SCALARS } from "../../macro/scalars.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Span } from "../../quote/token.js";
import { plainKey, unwrap } from "../resolve/evaluate.js";
import { builtinName, pathOf } from "../resolve/resolve-name.js";
import type { Resolvers } from "../resolve/resolvers.js";
import type { Scope } from "../source/scope.js";
import type { Annotation } from "./annotations.js";
import { nearest } from "./nearest.js";

const EXPECTED = {
  flag: "`true` or `false`",
  string: "a string",
  strings: "an array of strings",
  number: "a number",
  integer: "an integer",
  constant: "a constant",
  scalar: `one of qderive's scalars (${Object.keys(SCALARS).join(", ")})`,
  expression: "an expression",
};

const CONSTANT_HELP = "its value has to be known at compile time: write a literal, a `const`, or arithmetic on those.";

/** Checks the options of one use of an attribute. A faulty option is reported and left out. */
export function readOptions(
  analysis: Resolvers,
  attribute: Pick<Attribute, "name" | "options" | "positional" | "required">,
  annotation: Annotation,
  allowed: readonly string[] | undefined,
  scope: Scope,
): AttributeUse<OptionSpecs> {
  const { positional } = attribute;
  const first = annotation.arguments[0];
  const isBare = positional !== undefined && first !== undefined && unwrap(first).type !== "ObjectExpression";
  const [object, extra] = annotation.arguments.slice(isBare ? 1 : 0);
  const reader = new OptionReader(
    analysis,
    attribute.name,
    scope,
    annotation.comment !== undefined || analysis.isGenerated(annotation.expression),
  );
  if (extra) reader.reportShape(extra);
  const specs = Object.fromEntries(
    Object.entries(attribute.options).filter(([name]) => allowed?.includes(name) ?? true),
  );
  const { span } = annotation;
  const use = reader.readObject(object, specs, span, attribute.options, isBare ? [positional, first] : undefined);
  for (const name of attribute.required ?? [])
    if (Object.hasOwn(specs, name) && use.spanOf(name) === span)
      analysis.diagnostics.report(span, `\`@${attribute.name}\` needs the option \`${name}\`.`, {
        code: "QD1208",
        help: `give it, as in \`@${attribute.name}({ ${name}: … })\`.`,
      });
  return use;
}

/** Whether a use has each option that its macro counts on. What it lacks has been reported. */
export function isComplete(
  { options }: AttributeUse<OptionSpecs>,
  required: readonly string[] = [],
  allowed = required,
): boolean {
  return required.every((name) => !allowed.includes(name) || Object.hasOwn(options, name));
}

class OptionReader {
  constructor(
    readonly analysis: Resolvers,
    readonly attribute: string,
    readonly scope: Scope,
    readonly inComment: boolean,
  ) {}

  reportShape(at: t.Node): void {
    this.analysis.diagnostics.report(at, `\`@${this.attribute}\` takes one object literal, with plain keys.`, {
      code: "QD1204",
      help: `write each option out, as in \`@${this.attribute}({ name: value })\`.`,
    });
  }

  /** `everywhere` has the options that the attribute takes on other targets too. `bare` is the one that came without its name. */
  readObject(
    node: t.Node | undefined,
    specs: OptionSpecs,
    span: Span,
    everywhere = specs,
    bare?: readonly [name: string, value: t.Node],
  ): AttributeUse<OptionSpecs> {
    const options: Record<string, unknown> = {};
    const spans = new Map<string | number, Span>();
    const read = (name: string, whole: t.Node, given: t.Node): void => {
      spans.set(name, spanOfNode(whole)!);
      const value = this.#readValue(given, everywhere[name]!, name);
      if (value !== undefined) options[name] = value;
    };
    if (bare) read(bare[0], bare[1], bare[1]);
    const object = node && unwrap(node);
    if (object && object.type !== "ObjectExpression") this.reportShape(object);

    for (const property of object?.type === "ObjectExpression" ? object.properties : []) {
      const name = plainKey(property);
      if (name === undefined || property.type !== "ObjectProperty") {
        this.reportShape(property);
      } else if (!Object.hasOwn(specs, name)) {
        this.#reportUnknown(property.key, name, Object.keys(specs), Object.hasOwn(everywhere, name));
      } else if (spans.has(name)) {
        const details = { code: "QD1202", help: "keep one of the two." };
        this.analysis.diagnostics.clash(spans.get(name)!, property, `The option \`${name}\` is given twice.`, details);
      } else {
        read(name, property, property.value);
      }
    }
    return {
      options: options as AttributeUse<OptionSpecs>["options"],
      span,
      spanOf: (option) => spans.get(option) ?? span,
    };
  }

  #reportUnknown(at: t.Node, name: string, valid: readonly string[], validElsewhere: boolean): void {
    const suggestion = validElsewhere ? undefined : nearest(name, valid);
    const list =
      valid.length > 0
        ? `the options here are ${valid.map((each) => `\`${each}\``).join(", ")}.`
        : "it takes no options.";
    this.analysis.diagnostics.report(
      at,
      `\`@${this.attribute}\` has no option \`${name}\`${validElsewhere ? " in this place" : ""}.`,
      {
        code: "QD1201",
        help: suggestion ? `did you mean \`${suggestion}\`? T${list.slice(1)}` : list,
      },
    );
  }

  #readValue(node: t.Node, spec: OptionSpec, name: string): unknown {
    if (typeof spec === "object" && "oneOf" in spec) return this.#readChoice(node, spec.oneOf, name);
    const isList = typeof spec === "object" && "list" in spec;
    const kinds = isList ? [] : [spec].flat();
    const values = isList ? [this.#readList(node, spec.list)] : kinds.map((kind) => this.#readSimple(node, kind));
    const value = values.find((each) => each !== undefined);
    if (value !== undefined) return value;
    const expected = isList ? "an array of objects" : kinds.map((kind) => EXPECTED[kind]).join(", or ");
    const isConstant = this.analysis.constants.evaluate(node, this.scope) !== undefined;
    this.analysis.diagnostics.report(node, `The option \`${name}\` has to be ${expected}.`, {
      code: "QD1203",
      help: isConstant || isList || kinds.includes("scalar") ? `give it ${expected}.` : CONSTANT_HELP,
    });
    return undefined;
  }

  #readChoice(node: t.Node, choices: readonly string[], name: string): string | undefined {
    const value = this.analysis.constants.evaluate(node, this.scope);
    if (typeof value === "string" && choices.includes(value)) return value;
    const meant = typeof value === "string" ? nearest(value, choices) : undefined;
    const list = choices.map((each) => JSON.stringify(each)).join(", ");
    return void this.analysis.diagnostics.report(node, `The option \`${name}\` has to be one of ${list}.`, {
      code: "QD1203",
      help: meant
        ? `did you mean ${JSON.stringify(meant)}?`
        : value === undefined
          ? CONSTANT_HELP
          : "give it one of those.",
    });
  }

  #readList(node: t.Node, specs: OptionSpecs): unknown {
    if (node.type !== "ArrayExpression") return undefined;
    return node.elements.flatMap((element) => (element ? [this.readObject(element, specs, spanOfNode(element)!)] : []));
  }

  #readSimple(node: t.Node, kind: Exclude<OptionSpec, object>): unknown {
    const { constants, names } = this.analysis;
    if (kind === "expression") return node;
    if (kind === "scalar") {
      const path = pathOf(node);
      const entity = path && names.resolve(path, this.scope, "value");
      const name = entity?.kind === "global" && this.inComment ? entity.name : entity && builtinName(entity);
      return name !== undefined && Object.hasOwn(SCALARS, name) ? name : undefined;
    }
    if (kind === "strings") {
      const { node: array, scope } = constants.definitionOf(node, this.scope);
      const values =
        array.type === "ArrayExpression"
          ? array.elements.map((each) => each && constants.evaluate(each, scope))
          : [null];
      return values.every((value) => typeof value === "string") ? values : undefined;
    }
    const value = constants.evaluate(node, this.scope);
    if (kind === "constant") return value;
    const fits =
      kind === "integer" ? Number.isSafeInteger(value) : typeof value === (kind === "flag" ? "boolean" : kind);
    return fits ? value : undefined;
  }
}
