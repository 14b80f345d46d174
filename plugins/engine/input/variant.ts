import type * as t from "@babel/types";
import type { Variant } from "../../macro/input.js";
import { propertyKey } from "../../quote/names.js";
import { quoteSpanned } from "../../quote/quote.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Span } from "../../quote/token.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Resolvers } from "../resolve/resolvers.js";
import { nameOf, type Scope } from "../source/scope.js";
import { AttributedNode } from "./attributed.js";

/** A member of an enum. */
export class VariantNode extends AttributedNode<t.TSEnumMember> implements Variant {
  readonly target = "variant";
  readonly name: string;
  readonly span: Span;
  readonly value: string | number | undefined;

  constructor(analysis: Resolvers, node: t.TSEnumMember, owner: t.TSEnumDeclaration, scope: Scope) {
    super(analysis, node, scope, [node]);
    this.name = nameOf(node.id);
    this.span = spanOfNode(node)!;
    this.value = analysis.constants.enumValues({ node: owner, scope }).get(this.name);
  }

  get key(): Tokens {
    return quoteSpanned(this.node.id)`${propertyKey(this.name)}`;
  }
}
