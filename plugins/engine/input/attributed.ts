import type * as t from "@babel/types";
import type {
  Attribute,
  AttributeTarget,
  AttributeUse,
  BuiltinAttribute,
  OptionSpecs,
  Options,
} from "../../macro/attribute.js";
import type { Attributed } from "../../macro/input.js";
import type { Span } from "../../quote/token.js";
import type { Resolvers } from "../resolve/resolvers.js";
import type { Scope } from "../source/scope.js";
import { readAnnotations, standsOn, type Annotation } from "./annotations.js";
import { docCommentOf, docText, tagTexts } from "./doc-comment.js";
import { isComplete, readOptions } from "./read-options.js";

/** What declarations, fields and enum members share: a doc comment, and annotations that are read on demand. */
export abstract class AttributedNode<Node extends t.Node> implements Attributed {
  abstract readonly name: string;
  abstract readonly span: Span;
  abstract readonly target: AttributeTarget;
  #annotations: readonly Annotation[] | undefined;
  #uses: Map<Attribute, AttributeUse<OptionSpecs>[]> | undefined;

  constructor(
    protected readonly analysis: Resolvers,
    readonly node: Node,
    readonly scope: Scope,
    /** The nodes that its doc comment may be attached to. */
    private readonly holders: readonly t.Node[],
  ) {}

  get comment(): t.Comment | undefined {
    return docCommentOf(this.holders);
  }

  get doc(): string | undefined {
    return docText(this.comment);
  }

  docTags(name: string): readonly string[] {
    return tagTexts(this.comment, name);
  }

  get annotations(): readonly Annotation[] {
    return (this.#annotations ??= this.readAnnotations());
  }

  protected readAnnotations(): readonly Annotation[] {
    const all = readAnnotations(this.analysis, this.node, this.comment, this.scope);
    // An interface's method is a field too.
    return this.node.type === "TSMethodSignature" ? all.filter((each) => !standsOn(each, "method")) : all;
  }

  options<Specs extends OptionSpecs>(
    attribute: Attribute<Specs> | BuiltinAttribute<Specs>,
  ): Options<Specs> | undefined {
    return this.attributes(attribute)[0]?.options;
  }

  attributes<Specs extends OptionSpecs>(
    named: Attribute<Specs> | BuiltinAttribute<Specs>,
  ): readonly AttributeUse<Specs>[] {
    if (this.annotations.length === 0) return [];
    const attribute = this.analysis.macros.realAttribute(named);
    if (!attribute.on.includes(this.target)) return [];
    let uses = (this.#uses ??= new Map<Attribute, AttributeUse<OptionSpecs>[]>()).get(attribute);
    if (!uses) {
      const own = this.annotations.filter(({ macro }) => macro === attribute);
      const allowed = attribute.optionsOn[this.target];
      uses = own
        .map((annotation) => readOptions(this.analysis, attribute, annotation, allowed, this.scope))
        .filter((use) => isComplete(use, attribute.required, allowed));
      this.#uses.set(attribute, uses);
    }
    return uses as readonly AttributeUse<OptionSpecs>[] as readonly AttributeUse<Specs>[];
  }
}
