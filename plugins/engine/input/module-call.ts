// The call of a macro that stands for a whole file, and the variables of that file.

import type * as t from "@babel/types";
import type { OptionSpecs } from "../../macro/attribute.js";
import type { Field, TypeShape } from "../../macro/input.js";
import type { ModuleInput, ModuleMacro, Variable } from "../../macro/module.js";
import type { Constant } from "../../macro/scalars.js";
import { ident, isPropertyName, propertyKey } from "../../quote/names.js";
import { quoteSpanned } from "../../quote/quote.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Span } from "../../quote/token.js";
import type { Tokens } from "../../quote/tokens.js";
import { annotationOf, plainKey } from "../resolve/evaluate.js";
import { pathOf } from "../resolve/resolve-name.js";
import type { Resolvers } from "../resolve/resolvers.js";
import { declaredNames } from "../source/module.js";
import type { LocalBinding, Module } from "../source/scope.js";
import type { Annotation } from "./annotations.js";
import { AttributedNode } from "./attributed.js";
import { isFieldNode } from "./field.js";
import { readOptions } from "./read-options.js";

export interface ModuleCall extends Annotation {
  readonly macro: ModuleMacro;
  readonly expression: t.CallExpression;
}

const declarationIn = (statement: t.Node): t.Node => ("declaration" in statement && statement.declaration) || statement;

/** The calls that give a constant at the top of a file its value. */
export function moduleCallsIn({ program, scope, source }: Module, { macros }: Resolvers): ModuleCall[] {
  if (!source.text.includes("moduleState")) return [];
  return program.body.map(declarationIn).flatMap((node) =>
    (node.type === "VariableDeclaration" && node.kind === "const" ? node.declarations : []).flatMap(({ init }) => {
      const path = init?.type === "CallExpression" ? pathOf(init.callee) : undefined;
      const head = path && scope.lookUp(path[0]!, "value");
      const macro = head?.kind === "import" && head.specifier === "qderive" && macros.find(path!, scope, false);
      if (!macro || !("expandModule" in macro)) return [];
      const expression = init as t.CallExpression;
      return {
        macro: macro as ModuleMacro,
        expression,
        arguments: expression.arguments,
        span: spanOfNode(expression)!,
        comment: undefined,
      };
    }),
  );
}

export function moduleInputOf(
  call: ModuleCall,
  analysis: Resolvers,
): Omit<ModuleInput<OptionSpecs>, "variables"> & { variables: VariableNode[] } {
  const module = analysis.project.main;
  const { program, scope } = module;
  const variables = program.body.flatMap((statement) => {
    const node = declarationIn(statement);
    if ("declare" in node && node.declare) return [];
    const bindings = declaredNames(statement).map((name) => scope.lookUp(name, "value") as LocalBinding);
    if (node.type === "ClassDeclaration" && node.id)
      return node.body.body
        .filter((member) => isFieldNode(member) && (member as t.ClassProperty).static && plainKey(member) !== undefined)
        .map(
          (member) =>
            new VariableNode(analysis, scope.lookUp(node.id!.name, "value") as LocalBinding, member as t.ClassProperty),
        );
    const isOwn = (each: LocalBinding): boolean =>
      each.statement === statement && (each.node as t.VariableDeclarator).init !== call.expression;
    return node.type === "VariableDeclaration"
      ? bindings.filter(isOwn).map((each) => new VariableNode(analysis, each))
      : [];
  });
  return { node: program, span: call.span, use: readOptions(analysis, call.macro, call, undefined, scope), variables };
}

/** A variable as a field. With a `member`, the binding is that of its class. */
export class VariableNode extends AttributedNode<t.Node> implements Variable {
  readonly target = "field";
  readonly name: string;
  readonly span: Span;
  readonly annotation: t.TSType | undefined;
  readonly initializer: t.Expression | undefined;
  readonly accessibility: Field["accessibility"];
  readonly readonly: boolean;
  readonly optional: boolean;
  readonly exported: boolean;
  readonly abstract = false;
  readonly declared = false;
  readonly parameter = false;
  readonly computed = false;
  readonly #code: Tokens;
  #type: TypeShape | undefined;

  constructor(analysis: Resolvers, binding: LocalBinding, member?: t.ClassProperty) {
    const { name, node, statement, scope } = binding;
    const declaration = declarationIn(statement) as t.VariableDeclaration;
    super(analysis, member ?? node, scope, member ? [member, member.key] : [statement, declaration, node]);
    const declarator = !member && node.type === "VariableDeclarator" ? node : undefined;
    const key = member && plainKey(member)!;
    const isHidden = member?.accessibility === "private" || member?.accessibility === "protected";
    this.name = member ? `${name}.${key!}` : name;
    this.span = spanOfNode(member?.key ?? declarator?.id ?? node)!;
    this.annotation = annotationOf(member ?? declarator?.id ?? node);
    this.initializer = member?.value ?? declarator?.init ?? undefined;
    this.readonly = member ? member.readonly === true : declaration.kind !== "let" && declaration.kind !== "var";
    this.optional = member?.optional === true;
    this.exported = member?.accessibility !== "private" && scope.module.exportedNameOf(binding) !== undefined;
    this.accessibility = key?.[0] === "#" ? "#private" : this.exported ? "public" : "private";
    const code = quoteSpanned(this.span);
    this.#code = !member
      ? code`${ident(name)}`
      : isHidden || !isPropertyName(key!)
        ? code`${ident(name)}[${key}]`
        : code`${ident(name)}.${propertyKey(key!)}`;
  }

  get key(): Tokens {
    return propertyKey(this.name);
  }

  /** Where the syntax does not tell, the value is saved as what it is found to be. */
  get type(): TypeShape {
    if (this.#type) return this.#type;
    const { types, inferred } = this.analysis;
    const { annotation, initializer, scope } = this;
    const shape = annotation
      ? types.resolve(annotation, { scope })
      : initializer && inferred.infer(initializer, { scope });
    const saysNothing =
      !shape ||
      (!annotation && (/^(?:null|undefined)$/.test(shape.kind) || (shape as { text?: string }).text === "[]"));
    return (this.#type = saysNothing ? { kind: "unknown", text: "any", reason: "it has no type annotation" } : shape);
  }

  get constant(): Constant | undefined {
    return this.initializer && this.analysis.constants.evaluate(this.initializer, this.scope);
  }

  access(): Tokens {
    return this.#code;
  }
}
