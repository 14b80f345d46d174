import type * as t from "@babel/types";

import type { DeriveInput, IndexSignature, ObjectShape, TypeShape } from "../../macro/input.js";
import type { ScalarName } from "../../macro/scalars.js";
import { SCALARS } from "../../macro/scalars.js";
import type { Declaration } from "../input/declaration.js";
import { fieldsOf } from "../input/field.js";
import { nearest } from "../input/nearest.js";
import { nodesIn } from "../source/nodes.js";
import { isTypeNode, modeOf } from "../source/scope.js";
import { annotationOf } from "./evaluate.js";
import { globalType, readonlyOf } from "./global-types.js";
import { intersectionOf } from "./intersect.js";
import { frailMarkIn } from "./marked.js";
import { computesWithArguments, isAugmented, mayBeOwnGlobal, UTILITY_TYPES } from "./needs-checker.js";
import { builtinName, pathOf, type Entity } from "./resolve-name.js";
import type { Spelling, Resolvers, Site, Types } from "./resolvers.js";
import * as shapes from "./shapes.js";
import { indexInto, isClosed, keysOf, unsure, UNSURE } from "./type-operators.js";

const KEYWORDS: Readonly<Record<string, TypeShape>> = {
  TSNumberKeyword: shapes.NUMBER,
  TSBigIntKeyword: shapes.BIGINT,
  TSBooleanKeyword: shapes.BOOLEAN,
  TSStringKeyword: shapes.STRING,
  TSAnyKeyword: shapes.keyword("any"),
  TSUnknownKeyword: shapes.keyword("unknown"),
  TSNeverKeyword: shapes.keyword("never"),
  TSObjectKeyword: shapes.keyword("object"),
  TSSymbolKeyword: { kind: "unknown", text: "symbol", reason: "it is a symbol" },
  TSNullKeyword: shapes.NULL,
  TSUndefinedKeyword: shapes.UNDEFINED,
  TSVoidKeyword: shapes.VOID,
};

/** Aliases and bases that are followed one inside another before the resolver gives up. */
const MAX_DEPTH = 200;

interface Instance {
  readonly typeArguments: readonly TypeShape[];
  shape: TypeShape | undefined;
}

/** Turns written types into shapes. */
export class TypeResolver implements Types<Declaration> {
  readonly spellings = new Map<TypeShape, Spelling>();
  readonly #analysis: Resolvers<Declaration>;
  readonly #instances = new Map<Declaration, Instance[]>();
  readonly #computing = new Map<Declaration, boolean>();
  #depth = 0;

  constructor(analysis: Resolvers<Declaration>) {
    this.#analysis = analysis;
  }

  resolve(node: t.Node, site: Site): TypeShape {
    const shape = this.#resolve(node, site);
    if (shapes.saysLess(shape) && !("node" in (this.spellings.get(shape) ?? {})))
      this.spellings.set(shape, { node, site });
    return shape;
  }

  #resolve(node: t.Node, site: Site): TypeShape {
    const shape = this.#read(node, site);
    const isUnsure = UNSURE.has(shape) || (shape.alias !== undefined && UNSURE.has(shape.alias.target));
    if (!isUnsure || !isClosed(node, site)) return shape;
    const answer = this.#analysis.checker.ask("type", node, site.scope, { ...shape });
    const lostAlias = this.#frailMarkIn(node, site);
    return lostAlias && !frailMarkIn(answer) ? shapes.withParts(answer, { lostAlias }) : answer;
  }

  /** An alias with attributes that is an argument of a type which only the checker can work out. */
  #frailMarkIn(node: t.Node, site: Site): DeriveInput | undefined {
    const given = node.type === "TSTypeReference" ? (node.typeParameters?.params ?? []) : [];
    const named = given.flatMap((each) =>
      nodesIn(each, ({ type }) => /^TS(?:Union|Array|Parenthesized)Type$/.test(type)),
    );
    return named
      .map((each) => each.type === "TSTypeReference" && !each.typeParameters && frailMarkIn(this.#read(each, site)))
      .find((each) => each !== false && each !== undefined);
  }

  ofMember(member: t.Node, site: Site, guess: TypeShape, question: "member" | "stored"): TypeShape {
    const isGeneric = [...(site.parameters ?? [])].some(
      ([name, shape]) => shape.kind !== "parameter" || shape.name !== name,
    );
    if (isGeneric || site.scope.module.ambient || !/^Class|^ObjectProperty$/.test(member.type)) return guess;
    const shape = this.#analysis.checker.ask(question, member, site.scope, guess);
    return shapes.isKeyword(shape, "any") ? guess : shape;
  }

  #read(node: t.Node, site: Site): TypeShape {
    const inner = (type: t.Node): TypeShape => this.resolve(type, site);
    switch (node.type) {
      case "TSParenthesizedType":
        return inner(node.typeAnnotation);

      case "TSLiteralType": {
        const value = this.#analysis.constants.evaluate(node, site.scope);
        if (node.literal.type !== "TemplateLiteral" || node.literal.expressions.length === 0)
          return shapes.literalOf(value ?? "");
        const { quasis, expressions } = node.literal;
        return (
          shapes.templateOf(
            quasis.map((each) => each.value.cooked!),
            expressions.map(inner),
          ) ?? unsure(node)
        );
      }
      case "TSArrayType":
        return shapes.arrayOf(() => inner(node.elementType));
      case "TSTupleType":
        return this.#tupleOf(node, site);
      case "TSUnionType": {
        const members = node.types.map(inner);
        return members.some((each) => UNSURE.has(each)) ? unsure(node) : shapes.writtenUnion(members);
      }
      case "TSIntersectionType":
        return intersectionOf(node.types.map(inner)) ?? unsure(node);
      case "TSFunctionType":
      case "TSConstructorType":
        return shapes.functionOf(
          () => inner(annotationOf(node)!),
          () => this.parametersOf(node, site),
        );
      case "TSTypeLiteral":
        return this.#objectOf(node.members, site, []);
      case "TSTypeOperator":
        if (node.operator === "readonly") return readonlyOf(inner(node.typeAnnotation));
        return keysOf(node, node.operator === "keyof" ? this.#operand(node.typeAnnotation, site) : undefined);
      case "TSIndexedAccessType":
        return indexInto(node, inner(node.objectType), inner(node.indexType));
      case "TSTypeQuery": {
        const shape = this.#analysis.inferred.ofPath(node, pathOf(node.exprName), site, true);
        if (shape.kind === "enum" && shape.declaration.name === pathOf(node.exprName)?.at(-1)) return unsure(node);
        return shape.kind === "unknown" && !shape.missing ? unsure(node) : shape;
      }
      case "TSTypeReference":
        return this.named(node, pathOf(node.typeName), node.typeParameters, site);
      case "TSExpressionWithTypeArguments":
        return this.named(node, pathOf(node.expression), node.typeParameters, site);
      case "TSImportType": {
        const { names } = this.#analysis;
        const module = names.imported(
          { specifier: node.argument.value, mode: modeOf(node) },
          "*",
          site.scope.module,
          "namespace",
        );
        const path = (node.qualifier && pathOf(node.qualifier)) ?? [];
        return this.#ofEntity(node, names.members(module, path, "type"), node.typeParameters, site);
      }
      default:
        return KEYWORDS[node.type] ?? unsure(node);
    }
  }

  /** After `keyof`, the enum stands for its object, since the two have the same names. */
  #operand(node: t.Node, site: Site): TypeShape {
    const named =
      node.type === "TSTypeQuery" && this.#analysis.inferred.ofPath(node, pathOf(node.exprName), site, true);
    return named && named.kind === "enum" ? named : this.resolve(node, site);
  }

  parametersOf(node: t.Node, site: Site): (TypeShape | undefined)[] {
    const parameters: readonly t.Node[] = "params" in node ? node.params : "parameters" in node ? node.parameters : [];
    return parameters.map(annotationOf).map((annotation) => annotation && this.resolve(annotation, site));
  }

  named(
    node: t.Node,
    path: readonly string[] | undefined,
    typeArguments: t.Node | null | undefined,
    site: Site,
  ): TypeShape {
    if (!path) return shapes.unknown(node, `\`${shapes.textOf(node)}\` is not the name of a class`);
    const { names } = this.#analysis;
    const parameter = path.length === 1 ? site.parameters?.get(path[0]!) : undefined;
    if (parameter) return parameter;
    const entity = names.resolve(path, site.scope, "type");
    if (entity.kind === "missing" && path.length > 1) {
      const owner = this.named(node, path.slice(0, -1), undefined, site);
      const variants = owner.kind === "enum" ? owner.variants.filter(({ name }) => name === path.at(-1)) : [];
      if (variants.length > 0) return shapes.withParts(owner, { variants });
    }
    return this.#ofEntity(node, entity, typeArguments, site);
  }

  instantiate(declaration: Declaration, typeArguments: readonly TypeShape[]): TypeShape {
    const instances = this.#instances.get(declaration) ?? [];
    this.#instances.set(declaration, instances);
    const known = instances.find(
      (each) =>
        each.typeArguments.length === typeArguments.length &&
        each.typeArguments.every((shape, index) => shapes.sameShape(shape, typeArguments[index]!, true)),
    );
    const failure = (reason: string): TypeShape => ({ kind: "unknown", text: declaration.name, reason });
    if (known?.shape) return known.shape;
    if (known) {
      const open = failure(`\`${declaration.name}\` is defined by itself`);
      UNSURE.add(open);
      return open;
    }
    if (this.#depth >= MAX_DEPTH) return failure(`it goes through more than ${MAX_DEPTH} aliases`);

    const instance: Instance = { typeArguments, shape: undefined };
    instances.push(instance);
    this.#depth++;
    try {
      return (instance.shape = this.#build(declaration, typeArguments));
    } finally {
      this.#depth--;
    }
  }

  #ofEntity(node: t.Node, entity: Entity, written: t.Node | null | undefined, site: Site): TypeShape {
    const given = written?.type === "TSTypeParameterInstantiation" ? written.params : [];
    const name = builtinName(entity);
    if (name && Object.hasOwn(SCALARS, name)) return { kind: "scalar", name: name as ScalarName };
    if (entity.kind === "global") {
      const argument = (index: number): TypeShape =>
        given[index]
          ? this.resolve(given[index], site)
          : shapes.unknown(node, `\`${entity.name}\` is given no type arguments`);
      // After `new` or `extends`, the name is a value's.
      if (node.type === "Identifier" && site.scope.lookUp(entity.name, "value"))
        return shapes.unknown(node, `\`${entity.name}\` is a variable, not a class`);
      if (Object.hasOwn(SCALARS, entity.name))
        return shapes.missing(node, `\`${entity.name}\` is not imported from "qderive"`, `import it from "qderive"`);
      const known = globalType(entity.name, argument);
      if (known) return known;
      const named = { global: true, globalName: entity.name };
      if (UTILITY_TYPES.test(entity.name) || mayBeOwnGlobal(entity.name, this.#analysis)) return unsure(node, named);
      // No type of the platform's starts with a small letter.
      if (/^[a-z]\w*$/.test(entity.name)) {
        const meant = nearest(entity.name, ["string", "number", "boolean", "bigint", ...Object.keys(SCALARS)]);
        return shapes.missing(node, `\`${entity.name}\` was not found`, meant && `write \`${meant}\``);
      }
      const opaque = {
        ...shapes.unknown(node, `\`${entity.name}\` is a global whose fields cannot be seen`),
        ...named,
      };
      return shapes.globalOf(opaque, () => given.map((_, index) => argument(index)));
    }
    if (entity.kind === "local" && entity.node.type === "TSTypeParameter")
      return { kind: "parameter", name: entity.name };
    if (entity.kind === "missing" && entity.isUnsure) return unsure(node, { reason: entity.reason });
    if (entity.kind !== "local" || !isTypeNode(entity.node)) {
      return entity.kind === "missing"
        ? (entity.isAbsent ? shapes.missing : shapes.unknown)(node, entity.reason)
        : shapes.unknown(node, `\`${shapes.textOf(node)}\` is not a type`);
    }
    const declaration = this.#analysis.declarationOf(entity);
    if (declaration.typeParameters.length > 0 && this.#computes(declaration) && isClosed(node, site))
      return unsure(node);
    return this.instantiate(
      declaration,
      given.map((each) => this.resolve(each, site)),
    );
  }

  #computes(declaration: Declaration): boolean {
    if (!this.#computing.has(declaration))
      this.#computing.set(declaration, computesWithArguments(declaration, this.#analysis));
    return this.#computing.get(declaration)!;
  }

  #build(declaration: Declaration, given: readonly TypeShape[]): TypeShape {
    const { node } = declaration;
    const parameters = new Map<string, TypeShape>();
    const site: Site = { scope: declaration.binding.scope, parameters };
    for (const [index, parameter] of declaration.typeParameters.entries()) {
      const fallback = (): TypeShape =>
        parameter.default
          ? this.resolve(parameter.default, site)
          : shapes.unknown(parameter, `\`${declaration.name}\` is given no type arguments`);
      parameters.set(parameter.name, given[index] ?? fallback());
    }
    const reference = { declaration, typeArguments: [...parameters.values()] };

    switch (node.type) {
      case "TSEnumDeclaration":
        return { kind: "enum", declaration, variants: declaration.variants };
      case "TSTypeAliasDeclaration": {
        const target = this.resolve(node.typeAnnotation, site);
        return shapes.withParts(target, { alias: { ...reference, target } });
      }
      case "TSInterfaceDeclaration": {
        const merged = declaration.binding.scope
          .own(declaration.name)
          .flatMap((each) => (each.node.type === "TSInterfaceDeclaration" ? [each.node] : []));
        const parts = merged.length > 0 ? merged : [node];
        const bases = parts.flatMap((part) => part.extends ?? []).map((base) => this.resolve(base, site));
        if (!bases.every((base) => base.kind === "object") || isAugmented(declaration, this.#analysis)) {
          const whole = unsure(node.id);
          return isClosed(node, site) ? this.#analysis.checker.ask("declared", node, site.scope, { ...whole }) : whole;
        }
        const shape = this.#objectOf(
          parts.flatMap((part) => part.body.body),
          site,
          bases,
        );
        return shape.kind === "object"
          ? shapes.withParts(shape, reference)
          : shapes.withParts(shape, { alias: { ...reference, target: shape } });
      }
      case "ClassDeclaration": {
        const { superClass, superTypeParameters } = node;
        const inside = { ...site, self: () => shape };
        const memberType = (name: string): TypeShape | undefined => {
          const member = declaration.members.find((each) => each.name === name && !each.static);
          return member && this.#analysis.inferred.ofMember(member.node, inside);
        };
        const shape: TypeShape = shapes.lazyShape(
          { kind: "class", ...reference, memberType },
          {
            fields: () => fieldsOf(this.#analysis, node.body.body, inside),
            indexes: () => this.#indexesOf(node.body.body, site),
            base: () => {
              const base = superClass
                ? this.named(superClass, pathOf(superClass), superTypeParameters, site)
                : undefined;
              const isComputed = base?.kind === "unknown" && !base.global && !base.missing;
              return isComputed && node.id ? this.#analysis.checker.ask("base", node, site.scope, base) : base;
            },
          },
        );
        return shape;
      }
    }
  }

  #objectOf(members: readonly t.TSTypeElement[], site: Site, bases: readonly ObjectShape[]): TypeShape {
    const call = members.find(
      ({ type }) => type === "TSCallSignatureDeclaration" || type === "TSConstructSignatureDeclaration",
    );
    if (call) return shapes.functionOf(() => this.resolve(annotationOf(call) ?? call, site));
    const signatures = members.filter((member) => member.type === "TSIndexSignature");
    if (signatures.length === 1 && members.length === 1 && bases.length === 0)
      return globalType("Record", (at) => this.#partOf(signatures[0]!, at, site))!;
    return shapes.objectOf(
      () => [...bases.flatMap(({ fields }) => fields), ...fieldsOf(this.#analysis, members, site)],
      () =>
        signatures.length > 0
          ? this.#indexesOf(members, site)
          : (bases.find(({ indexes }) => indexes?.length)?.indexes ?? []),
    );
  }

  #indexesOf(members: readonly t.Node[], site: Site): IndexSignature[] {
    return members.flatMap((each) =>
      each.type === "TSIndexSignature" && !each.static
        ? { key: this.#partOf(each, 0, site), value: this.#partOf(each, 1, site) }
        : [],
    );
  }

  /** The key of an index signature at 0, and its value at 1. */
  #partOf(index: t.TSIndexSignature, at: number, site: Site): TypeShape {
    return this.resolve(annotationOf(at === 0 ? (index.parameters[0] ?? index) : index) ?? index, site);
  }

  #tupleOf(node: t.TSTupleType, site: Site): TypeShape {
    const last = node.elementTypes.at(-1);
    const bare = (each: t.Node): t.Node =>
      each.type === "TSNamedTupleMember"
        ? each.elementType
        : each.type === "TSOptionalType"
          ? each.typeAnnotation
          : each;
    const rest = last?.type === "TSRestType" ? bare(last.typeAnnotation) : undefined;
    const fixed = node.elementTypes.slice(0, rest ? -1 : undefined);
    if (fixed.some(({ type }) => type === "TSRestType") || (rest && rest.type !== "TSArrayType")) return unsure(node);
    const required = fixed.filter(
      (each) => each.type !== "TSOptionalType" && !(each.type === "TSNamedTupleMember" && each.optional),
    ).length;
    return shapes.tupleOf(
      () => fixed.map((each) => this.resolve(bare(each), site)),
      required,
      rest && ((): TypeShape => this.resolve(rest.elementType, site)),
    );
  }
}
