import type { Span } from "../../quote/token.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Diagnostics } from "../diagnostics.js";
import type { Declaration } from "../input/declaration.js";
import type { FieldNode } from "../input/field.js";
import { hasMeaning, type Binding, type Scope } from "../source/scope.js";
import type { GeneratedMember, GeneratedName } from "./read-output.js";
import type { Output } from "./run-derives.js";

/** Finds the names that derives write and that are taken, by the user or by another derive. */
export class ClashChecker {
  readonly #diagnostics: Diagnostics;
  /** For each scope, the derive that has declared each name there. */
  readonly #items = new Map<Scope, Map<string, Span>>();

  constructor(diagnostics: Diagnostics) {
    this.#diagnostics = diagnostics;
  }

  /** Reports each clash, and gives the outputs without the members that clash, so that no other error follows from them. */
  check(declaration: Declaration, outputs: readonly Output[]): Output[] {
    const replaced = new Map<FieldNode, Output>();
    const written = new Map<string, Output>();
    const keyOf = (name: string, isStatic: boolean): string => `${isStatic} ${name}`;
    const gone = new Set(
      outputs.flatMap(({ replacements }) =>
        replacements.flatMap(({ field, members }) => (members ? [field.node] : [])),
      ),
    );
    const own = new Map(
      declaration.members.filter(({ node }) => !gone.has(node)).map((each) => [keyOf(each.name, each.static), each]),
    );

    const isFree = (output: Output, member: GeneratedMember, isStatic: boolean): boolean => {
      if (member.name === undefined) return true;
      const { derive, span } = output.use;
      const key = keyOf(member.name, isStatic);
      const [users, other] = [own.get(key), written.get(key) ?? output];
      written.set(key, other);
      if (users) {
        this.#diagnostics.report(
          users.span,
          `\`${declaration.name}\` already has \`${member.name}\`, which \`${derive.name}\` writes.`,
          {
            code: "QD1304",
            help: "rename this member, or remove it.",
            related: { at: span, message: "The derive is here." },
          },
        );
      } else if (other !== output) {
        const message = `\`${other.use.derive.name}\` and \`${derive.name}\` both write \`${member.name}\`.`;
        this.#diagnostics.clash(other.use.span, span, message, { code: "QD1304", help: "derive only one of the two." });
      }
      return !users && other === output;
    };

    const firstWithStatics = outputs.find(({ statics }) => statics.length > 0);
    if (firstWithStatics && (declaration.kind === "interface" || declaration.kind === "alias")) {
      this.#checkItem(declaration, firstWithStatics, { name: declaration.name, meaning: "value", merges: false });
    }
    return outputs.map((output) => {
      for (const item of output.itemNames) this.#checkItem(declaration, output, item);
      return {
        ...output,
        members: output.members.filter((member) => isFree(output, member, member.static)),
        statics: output.statics.filter((member) => isFree(output, member, true)),
        replacements: output.replacements.filter(({ field }) => {
          const earlier = replaced.get(field);
          replaced.set(field, output);
          if (!earlier) return true;
          const message = `\`${earlier.use.derive.name}\` and \`${output.use.derive.name}\` both replace \`${field.name}\`.`;
          this.#diagnostics.clash(earlier.use.span, output.use.span, message, {
            code: "QD1304",
            help: "derive only one of the two.",
          });
          return false;
        }),
      };
    });
  }

  #checkItem(declaration: Declaration, output: Output, { name, meaning, merges }: GeneratedName): void {
    if (merges && name === declaration.name) return;
    const { derive, span } = output.use;
    const declared = this.#items.get(declaration.scope) ?? new Map<string, Span>();
    this.#items.set(declaration.scope, declared);
    const users = declaration.scope.own(name).find((binding) => hasMeaning(binding, meaning));
    const other = declared.get(`${meaning} ${name}`) ?? span;
    declared.set(`${meaning} ${name}`, other);

    const help = output.declared.get(name) ?? "rename the other one.";
    const message = `The name \`${name}\` is taken, and \`${derive.name}\` declares it for \`${declaration.name}\`.`;
    if (users) {
      this.#diagnostics.report(spanOfName(users), message, {
        code: "QD1303",
        help,
        related: { at: span, message: "The derive is here." },
      });
    } else if (other !== span) {
      this.#diagnostics.clash(other, span, message, { code: "QD1303", help });
    }
  }
}

function spanOfName({ node }: Binding): Span {
  return spanOfNode(("id" in node ? node.id : "local" in node ? node.local : undefined) ?? node)!;
}
