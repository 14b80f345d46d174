// The code for fields whose option `with` says how a trait treats them.

import { quote, type Field, type Tokens } from "../../macro/api.js";
import type { Printing } from "./printing.js";

export class WithFunctions {
  readonly #names = new Map<Field["node"], Tokens>();

  constructor(private readonly printer: Printing) {}

  /** The code for a field that has `with`. In the derived class it stands in the method, where its parameters get their types. */
  call(field: Field, expression: Field["node"], values: readonly Tokens[]): Tokens {
    const isInMethod =
      this.printer.input.kind === "class" &&
      this.printer.structDepth === 0 &&
      field.span.source === this.printer.input.span.source;
    return isInMethod
      ? quote`${this.printer.helper(`${this.printer.trait.verb}By`)}(#(${values}),*, ${expression})`
      : quote`${this.functionFor(field, expression)}(#(${values}),*)`;
  }

  /** The function for a field of a struct that has `with`. */
  functionFor(field: Field, expression: Field["node"]): Tokens {
    const { cx, input, values } = this.printer;
    if (this.#names.has(field.node)) return this.#names.get(field.node)!;
    const isHere = field.span.source === input.span.source;
    if (!isHere) {
      cx.error(this.printer.field ?? input, `\`${field.name}\` has code of another file in its \`with\`.`, {
        code: "QD2306",
        help: `derive \`${this.printer.trait.name}\` on its type, and import that as a value.`,
        related: { at: field, message: "It is declared here." },
      });
      return this.printer.general;
    }
    const isOwn = input.fields.some(({ node }) => node === field.node);
    const written = isOwn ? quote`${field.annotation}` : cx.nameType(field.type);
    const type = field.optional ? quote`(${written}) | undefined` : written;
    const generics = input.generics.declarations.filter((_, at) => written.mentions(input.generics.names[at]!));
    const given = values.map((value) => quote`${value} as ${type}`);
    const name = this.printer.hoist(
      field.name,
      quote`${generics.length > 0 ? quote`<#(${generics}),*>` : undefined}${this.printer.signature()} {
        return ${this.printer.helper(`${this.printer.trait.verb}By`)}(#(${given}),*, ${expression});
      }`,
    );
    this.#names.set(field.node, name);
    return name;
  }
}
