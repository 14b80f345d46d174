import type * as t from "@babel/types";
import type { Field } from "../../macro/input.js";
import { SCALARS } from "../../macro/scalars.js";
import type { ScalarName, TypeShape } from "../../macro/type-shape.js";
import type { Analysis } from "../analysis.js";
import type { Declaration } from "../input/declaration.js";
import { fieldsOf } from "../input/field.js";
import { isTypeNode, type Scope } from "../source/scope.js";
import { annotationOf } from "./evaluate.js";
import { globalType, readonlyOf } from "./global-types.js";
import { builtinName, pathOf, type Entity } from "./resolve-name.js";
import * as shapes from "./shapes.js";

/** Where a type is written: the names in scope, and what the type parameters there stand for. */
export interface Site {
  readonly scope: Scope;
  readonly parameters?: ReadonlyMap<string, TypeShape>;
}

const KEYWORDS: Readonly<Record<string, TypeShape>> = {
  TSNumberKeyword: shapes.NUMBER,
  TSBigIntKeyword: shapes.BIGINT,
  TSBooleanKeyword: shapes.BOOLEAN,
  TSStringKeyword: shapes.STRING,
  TSTemplateLiteralType: shapes.STRING,
  TSNullKeyword: shapes.NULL,
  TSUndefinedKeyword: shapes.UNDEFINED,
  TSVoidKeyword: shapes.UNDEFINED,
};

/** Aliases and bases that are followed one inside another before the resolver gives up. */
const MAX_DEPTH = 200;

/** The largest union over which an intersection is spread. */
const MAX_SPREAD = 4096;

interface Instance {
  readonly typeArguments: readonly TypeShape[];
  shape: TypeShape | undefined;
}

/** Turns written types into shapes. */
export class TypeResolver {
  readonly #analysis: Analysis;
  readonly #instances = new Map<Declaration, Instance[]>();
  #depth = 0;

  constructor(analysis: Analysis) {
    this.#analysis = analysis;
  }

  resolve(node: t.Node, site: Site): TypeShape {
    const inner = (type: t.Node): TypeShape => this.resolve(type, site);
    switch (node.type) {
      case "TSParenthesizedType":
        return inner(node.typeAnnotation);
      case "TSNamedTupleMember":
        return node.optional ? shapes.unknown(node, "an optional element has no fixed place") : inner(node.elementType);
      case "TSLiteralType": {
        const value = this.#analysis.constants.evaluate(node, site.scope);
        return value === undefined ? shapes.STRING : shapes.literalOf(value);
      }
      case "TSArrayType":
        return shapes.arrayOf(() => inner(node.elementType));
      case "TSTupleType":
        return tupleOf(() => node.elementTypes.map(inner));
      case "TSUnionType":
        return shapes.writtenUnion(node.types.map(inner));
      case "TSIntersectionType":
        return intersect(node, node.types.map(inner));
      case "TSFunctionType":
      case "TSConstructorType":
        return shapes.functionOf(
          () => inner(annotationOf(node)!),
          () => this.parametersOf(node, site),
        );
      case "TSTypeLiteral":
        return this.#objectOf(node, node.members, site, () => []);
      case "TSTypeOperator":
        if (node.operator === "readonly") return readonlyOf(inner(node.typeAnnotation));
        return keysOf(node, node.operator === "keyof" ? inner(node.typeAnnotation) : undefined);
      case "TSIndexedAccessType":
        return indexInto(node, inner(node.objectType), inner(node.indexType));
      case "TSTypeQuery":
        return this.#analysis.inferred.ofPath(node, pathOf(node.exprName), site, true);
      case "TSTypeReference":
        return this.named(node, pathOf(node.typeName), node.typeParameters, site);
      case "TSExpressionWithTypeArguments":
        return this.named(node, pathOf(node.expression), node.typeParameters, site);
      case "TSImportType": {
        const { names } = this.#analysis;
        const module = names.imported(node.argument.value, "*", site.scope.module, "namespace");
        const path = (node.qualifier && pathOf(node.qualifier)) ?? [];
        return this.#ofEntity(node, names.members(module, path, "type"), node.typeParameters, site);
      }
      default:
        return (
          KEYWORDS[node.type] ??
          shapes.unknown(node, `\`${shapes.textOf(node)}\` has no shape that is known without a type checker`)
        );
    }
  }

  /** The annotations of a function's parameters. */
  parametersOf(node: t.Node, site: Site): (TypeShape | undefined)[] {
    const parameters: readonly t.Node[] = "params" in node ? node.params : "parameters" in node ? node.parameters : [];
    return parameters.map(annotationOf).map((annotation) => annotation && this.resolve(annotation, site));
  }

  /** The type that a name refers to, in a type or after `new` or `extends`. */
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

  /** A declared type with its parameters filled in. The same arguments give the same shape, which ties recursive types. */
  instantiate(declaration: Declaration, typeArguments: readonly TypeShape[]): TypeShape {
    const instances = this.#instances.get(declaration) ?? [];
    this.#instances.set(declaration, instances);
    const known = instances.find(
      (each) =>
        each.typeArguments.length === typeArguments.length &&
        each.typeArguments.every((shape, index) => shapes.sameShape(shape, typeArguments[index]!)),
    );
    const failure = (reason: string): TypeShape => ({ kind: "unknown", text: declaration.name, reason });
    if (known) return known.shape ?? failure(`\`${declaration.name}\` is defined by itself`);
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
        return shapes.unknown(node, `\`${entity.name}\` is not imported from "qderive"`);
      const reason = `\`${entity.name}\` is a global whose fields cannot be seen`;
      return globalType(entity.name, argument) ?? { kind: "unknown", text: shapes.textOf(node), reason, global: true };
    }
    if (entity.kind === "local" && entity.node.type === "TSTypeParameter")
      return { kind: "parameter", name: entity.name };
    if (entity.kind !== "local" || !isTypeNode(entity.node)) {
      return shapes.unknown(
        node,
        entity.kind === "missing" ? entity.reason : `\`${shapes.textOf(node)}\` is not a type`,
      );
    }
    return this.instantiate(
      this.#analysis.declarationOf(entity),
      given.map((each) => this.resolve(each, site)),
    );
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
        const opaque = bases.find(({ kind }) => kind !== "object");
        if (opaque)
          return {
            kind: "unknown",
            text: declaration.name,
            reason: `\`${declaration.name}\` extends a type that is not a plain object`,
          };
        const inherited = (): Field[] => bases.flatMap((base) => (base.kind === "object" ? base.fields : []));
        const shape = this.#objectOf(
          node,
          parts.flatMap((part) => part.body.body),
          site,
          inherited,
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
            base: () =>
              superClass ? this.named(superClass, pathOf(superClass), superTypeParameters, site) : undefined,
          },
        );
        return shape;
      }
    }
  }

  #objectOf(node: t.Node, members: readonly t.TSTypeElement[], site: Site, inherited: () => Field[]): TypeShape {
    const call = members.find(({ type }) => type === "TSCallSignatureDeclaration");
    if (call) return shapes.functionOf(() => this.resolve(annotationOf(call) ?? call, site));
    const index = members.find((member) => member.type === "TSIndexSignature");
    if (index) {
      if (members.length > 1) return shapes.unknown(node, "it has both an index signature and named members");
      const parts = [annotationOf(index.parameters[0] ?? index), annotationOf(index)];
      return globalType("Record", (at) => this.resolve(parts[at] ?? index, site))!;
    }
    return objectOf(() => [...inherited(), ...fieldsOf(this.#analysis, members, site)]);
  }
}

/** An object type in which a later field replaces an earlier one of the same name. */
export function objectOf(fields: () => readonly Field[]): TypeShape {
  return shapes.lazyShape(
    { kind: "object" },
    { fields: () => [...new Map(fields().map((field) => [field.name, field])).values()] },
  );
}

function tupleOf(elements: () => TypeShape[]): TypeShape {
  return shapes.lazyShape({ kind: "tuple", readonly: false }, { elements });
}

function intersect(node: t.Node, parts: readonly TypeShape[]): TypeShape {
  const [other, ...more] = parts.filter(({ kind }) => kind !== "object");
  // An intersection is spread over a union of objects. More than one union would multiply their members.
  if (
    other?.kind === "union" &&
    more.length === 0 &&
    other.members.length <= MAX_SPREAD &&
    other.members.every(({ kind }) => kind === "object")
  )
    return shapes.writtenUnion(
      other.members.map((member) =>
        intersect(
          node,
          parts.map((part) => (part === other ? member : part)),
        ),
      ),
    );
  if (!other) return objectOf(() => parts.flatMap((part) => (part.kind === "object" ? part.fields : [])));
  if (more.length === 0 && shapes.primitiveKind(other)) return shapes.withParts(other, { branded: true });
  return shapes.unknown(node, "only an intersection of object types, or a branded primitive, has a known shape");
}

function keysOf(node: t.Node, shape: TypeShape | undefined): TypeShape {
  const named =
    shape?.kind === "object"
      ? shape.fields
      : shape?.kind === "enum" && node.type === "TSTypeOperator" && node.typeAnnotation.type === "TSTypeQuery"
        ? shape.variants
        : undefined;
  if (named) return shapes.unionOf(named.map(({ name }) => shapes.literalOf(name)));
  return shapes.unknown(node, `\`${shapes.textOf(node)}\` has no shape that is known without a type checker`);
}

/** The type of `owner[index]`. */
export function indexInto(node: t.Node, owner: TypeShape, index: TypeShape): TypeShape {
  if (index.kind === "union") return shapes.unionOf(index.members.map((each) => indexInto(node, owner, each)));
  if (owner.kind === "unknown") return owner;
  const key = index.kind === "literal" ? String(index.value) : undefined;
  const field = "fields" in owner ? owner.fields.find(({ name }) => name === key) : undefined;
  if (field) return field.optional ? shapes.unionOf([field.type, shapes.UNDEFINED]) : field.type;
  if (owner.kind === "class" && owner.base && owner.base !== owner) return indexInto(node, owner.base, index);
  if (owner.kind === "record") return owner.value;
  if (shapes.primitiveKind(index) === "number") {
    if (owner.kind === "array") return owner.element;
    if (owner.kind === "tuple") return owner.elements[Number(key)] ?? shapes.unionOf(owner.elements);
  }
  return shapes.unknown(node, `the type of \`${shapes.textOf(node)}\` is not known without a type checker`);
}
