// Turns the checker's types into shapes.

import type * as t from "@babel/types";
import { basename } from "pathe";
import type ts from "typescript";
import type { Field, IndexSignature, TypeShape } from "../../../macro/input.js";
import type { ScalarName } from "../../../macro/scalars.js";
import type { Declaration } from "../../input/declaration.js";
import { FieldNode, isFieldNode } from "../../input/field.js";
import { isTypeNode, type Scope } from "../../source/scope.js";
import { globalType } from "../global-types.js";
import { intersectionOf } from "../intersect.js";
import { frailMarkIn } from "../marked.js";
import { typeNodesIn } from "../needs-checker.js";
import { SCALAR_BRAND } from "../own-modules.js";
import type { Resolvers } from "../resolvers.js";
import * as shapes from "../shapes.js";
import { printType } from "./print-type.js";
import { summarized, type Checked } from "./program.js";

/** Where the question was asked. A member that has no place of its own in the user's files stands there. */
interface Place {
  readonly node: t.Node;
  readonly scope: Scope;
}

export class ShapeMaker {
  readonly #known = new Map<ts.Type, TypeShape>();
  readonly #open = new Set<ts.Type>();

  constructor(
    readonly checked: Checked,
    readonly analysis: Resolvers<Declaration>,
  ) {}

  shapeOf(type: ts.Type, node: t.Node, scope: Scope): TypeShape {
    return this.#shape(type, { node, scope });
  }

  /** What a base class that is no plain name gives its subclass: its fields, as an object type. */
  mixedIn(type: ts.Type, node: t.Node, scope: Scope): TypeShape | undefined {
    const { checker, compiler } = this.checked;
    const fields = checker.getPropertiesOfType(type).filter(({ flags }) => flags & compiler.SymbolFlags.Property);
    const isHidden = ({ name, declarations }: ts.Symbol): boolean =>
      name.startsWith("#") || !declarations?.[0] || this.#isInLibrary(declarations[0]);
    if (type.flags & compiler.TypeFlags.Any || fields.some(isHidden)) return undefined;
    return shapes.objectOf(() => fields.map((each) => this.#field(each, { node, scope })));
  }

  #shape(type: ts.Type, place: Place): TypeShape {
    let shape = this.#known.get(type);
    if (shape) return shape;
    if (this.#open.has(type)) return this.#unknown(type, "is defined by itself");
    this.#open.add(type);
    const target = this.#make(type, place);
    this.#open.delete(type);
    const { types, project } = this.analysis;
    if (shapes.saysLess(target) && !types.spellings.has(target))
      types.spellings.set(target, { print: () => printType(type, this.checked, project.fileName) });
    const declaration =
      type.aliasTypeArguments || target.kind === "scalar" ? undefined : this.#declarationOf(type.aliasSymbol, place);
    shape = declaration ? shapes.withParts(target, { alias: { declaration, typeArguments: [], target } }) : target;
    this.#known.set(type, shape);
    return shape;
  }

  #unknown(
    type: ts.Type,
    fault: string,
    more: { unresolved?: true; global?: true; globalName?: string } = {},
  ): TypeShape {
    const text = this.checked.checker.typeToString(type).slice(0, 60);
    return { kind: "unknown", text, reason: `\`${text}\` ${fault}`, ...more };
  }

  #make(type: ts.Type, place: Place): TypeShape {
    const { checker, compiler } = this.checked;
    const is = (flag: keyof typeof compiler.TypeFlags): boolean => (type.flags & compiler.TypeFlags[flag]) !== 0;
    if ((type as { intrinsicName?: string }).intrinsicName?.match(/^(?:error|unresolved)$/))
      return {
        kind: "unknown",
        text: "?",
        reason: `${type.aliasSymbol ? `\`${type.aliasSymbol.name}\`` : "a type"} in it is declared nowhere that can be seen`,
        unresolved: true,
      };
    if (is("Any") || is("Unknown") || is("Never") || is("NonPrimitive"))
      return shapes.keyword(is("Never") ? "never" : is("Any") ? "any" : is("Unknown") ? "unknown" : "object");
    if (is("EnumLike")) return scalarNamed(type.symbol) ?? this.#enum(type, place);
    if (is("Boolean")) return shapes.BOOLEAN;
    if (is("BooleanLiteral"))
      return shapes.literalOf(type === checker.getTrueType() || checker.typeToString(type) === "true");
    if (is("BigIntLiteral")) return shapes.literalOf(BigInt(checker.typeToString(type).slice(0, -1)));
    if (type.isStringLiteral() || type.isNumberLiteral()) return shapes.literalOf(type.value);
    if (is("TemplateLiteral")) {
      const { texts, types } = type as ts.TemplateLiteralType;
      return (
        shapes.templateOf(
          texts,
          types.map((each) => this.#shape(each, place)),
        ) ?? this.#unknown(type, "has a part that cannot be checked")
      );
    }
    if (is("StringMapping")) {
      const pattern = {
        Lowercase: "\\P{Lu}*",
        Uppercase: "\\P{Ll}*",
        Capitalize: "(?!\\p{Ll})[^]*",
        Uncapitalize: "(?!\\p{Lu})[^]*",
      }[type.symbol.name];
      return { kind: "string", pattern: pattern!, text: checker.typeToString(type) };
    }
    for (const [flag, shape] of [
      ["String", shapes.STRING],
      ["Number", shapes.NUMBER],
      ["BigInt", shapes.BIGINT],
      ["Null", shapes.NULL],
      ["Undefined", shapes.UNDEFINED],
      ["Void", shapes.VOID],
    ] as const)
      if (is(flag)) return shape;
    if (type.isUnion()) return this.#union(this.#inStableOrder(type.types).map((each) => this.#shape(each, place)));
    if (type.isIntersection()) return this.#intersection(type, place);
    if (is("TypeParameter")) return { kind: "parameter", name: type.symbol.name };
    if (is("ESSymbolLike")) return this.#unknown(type, "is a symbol");
    return is("Object")
      ? this.#object(type as ts.ObjectType, place)
      : this.#unknown(type, "depends on a type parameter", { unresolved: true });
  }

  /** The checker lists each member of an enum by itself. */
  #union(members: readonly TypeShape[]): TypeShape {
    const joined: TypeShape[] = [];
    for (const member of members) {
      const at = joined.findIndex(
        (each) => each.kind === "enum" && member.kind === "enum" && each.declaration === member.declaration,
      );
      const other = joined[at];
      if (other?.kind === "enum" && member.kind === "enum")
        joined[at] = { ...other, variants: [...other.variants, ...member.variants] };
      else joined.push(member);
    }
    return shapes.writtenUnion(joined);
  }

  /** The checker lists a union's members as it has happened to meet them, which depends on the files that it was asked about before. */
  #inStableOrder(types: readonly ts.Type[]): ts.Type[] {
    const { checker, compiler } = this.checked;
    const { NoTruncation, InTypeAlias } = compiler.TypeFormatFlags;
    return sortedBy(types, (type) => {
      const node = type.symbol?.declarations?.[0];
      const text = checker.typeToString(type, undefined, NoTruncation | InTypeAlias);
      // A union inside it is spelled in the checker's order too.
      return placeOf(node) + (type.isLiteral() ? text : [...text].sort().join(""));
    });
  }

  #enum(type: ts.Type, place: Place): TypeShape {
    const { checker, compiler } = this.checked;
    const isMember = (type.symbol.flags & compiler.SymbolFlags.EnumMember) !== 0;
    const declaration = this.#declarationOf(
      isMember ? checker.getSymbolAtLocation((type.symbol.valueDeclaration as ts.EnumMember).parent.name) : type.symbol,
      place,
    );
    if (!declaration) return this.#unknown(type, "is an enum that cannot be found", { unresolved: true });
    return {
      kind: "enum",
      declaration,
      variants: declaration.variants.filter(({ name }) => !isMember || name === type.symbol.name),
    };
  }

  #intersection(type: ts.IntersectionType, place: Place): TypeShape {
    const parts = type.types.map((each) => this.#shape(each, place));
    const scalar = parts.find(({ kind }) => kind === "scalar");
    if (scalar && !parts.some(({ kind }) => kind === "literal")) return scalar;
    if (this.checked.checker.isTypeAssignableTo(type, this.checked.checker.getNeverType()))
      return shapes.keyword("never");
    const others = parts.filter(({ kind }) => kind !== "object" && kind !== "record");
    return others.length === 0
      ? this.#members(type, place)
      : (intersectionOf(parts) ?? this.#unknown(type, "is an intersection that no one value can be checked against"));
  }

  #object(type: ts.ObjectType, place: Place): TypeShape {
    const { checker, compiler } = this.checked;
    const given = (): readonly ts.Type[] =>
      type.objectFlags & compiler.ObjectFlags.Reference ? checker.getTypeArguments(type as ts.TypeReference) : [];
    const argument = (index: number): TypeShape => this.#shape(given()[index]!, place);
    if (checker.isTupleType(type)) {
      const { elementFlags, minLength, fixedLength, readonly } = (type as ts.TupleTypeReference).target;
      if (elementFlags.length > fixedLength + 1) return this.#unknown(type, "has elements after its rest");
      const elements = (): TypeShape[] => elementFlags.slice(0, fixedLength).map((_, index) => argument(index));
      return shapes.tupleOf(
        elements,
        minLength,
        elementFlags.length > fixedLength ? () => argument(fixedLength) : undefined,
        readonly,
      );
    }
    if (type.getCallSignatures().length + type.getConstructSignatures().length > 0)
      return shapes.functionOf(() => shapes.keyword("unknown"));
    const { symbol } = type as { symbol?: ts.Symbol };
    const isNamed =
      symbol !== undefined && (symbol.flags & (compiler.SymbolFlags.Class | compiler.SymbolFlags.Interface)) !== 0;
    if (isNamed && this.#isInLibrary(symbol.declarations![0]!)) {
      const globalName = checker.getFullyQualifiedName(symbol).replace(/^(?:".*"\.)?(?:global\.)?/, "");
      return (
        globalType(globalName, argument) ??
        shapes.globalOf(
          this.#unknown(type, "is a global whose fields cannot be seen", { global: true, globalName }),
          () => ((type as ts.TypeReference).target?.typeParameters ?? []).map((_, index) => argument(index)),
        )
      );
    }
    const list = type.getBaseTypes()?.find((base) => checker.isArrayType(base));
    if (list) return this.#shape(list, place);
    const declaration = isNamed ? this.#declarationOf(symbol, place) : undefined;
    const typeArguments = (): TypeShape[] => declaration!.typeParameters.map((_, index) => argument(index));
    if (isNamed && symbol.flags & compiler.SymbolFlags.Class)
      return declaration
        ? this.analysis.types.instantiate(declaration, typeArguments())
        : this.#unknown(type, "is a class that has no name here");
    const shape = this.#members(type, place);
    if (!declaration || shape.kind !== "object") return shape;
    // An argument may lead back to this type.
    const named = shapes.withParts(shape, { declaration, typeArguments: [] });
    this.#known.set(type, named);
    return Object.assign(named, { typeArguments: typeArguments() });
  }

  #members(type: ts.Type, place: Place): TypeShape {
    const { checker } = this.checked;
    // A mapped type takes a bigint with a brand for an object, and keeps the brand among its keys.
    const [scalar] = checker.getPropertiesOfType(type).flatMap((each) => scalarNamed(each) ?? []);
    if (scalar) return scalar;
    // A key that is a symbol is a brand, which no value has.
    const listed = checker.getPropertiesOfType(type).filter(({ name }) => !name.startsWith("__@"));
    // The keys of a mapped type come from a union.
    const isMapped = (type.isIntersection() ? type.types : [type]).some(
      (each) => (each as ts.ObjectType).objectFlags & this.checked.compiler.ObjectFlags.Mapped,
    );
    const properties = isMapped
      ? sortedBy(listed, ({ declarations, name }) => placeOf(declarations?.[0]) + name)
      : listed;
    const infos = checker
      .getIndexInfosOfType(type)
      .filter(({ keyType }) => !(keyType.flags & this.checked.compiler.TypeFlags.ESSymbolLike));
    const indexes = (): IndexSignature[] =>
      infos.map((info) => ({ key: this.#shape(info.keyType, place), value: this.#shape(info.type, place) }));
    if (properties.length > 0 || infos.length !== 1)
      return shapes.withParts(
        shapes.objectOf(() => properties.map((each) => this.#field(each, place)), indexes),
        { madeFrom: () => sourcesOf(type).map((each) => this.#shape(each, place)) },
      );
    return globalType("Record", (index) => (index === 0 ? indexes()[0]!.key : indexes()[0]!.value))!;
  }

  #field(symbol: ts.Symbol, place: Place): Field {
    const { checker, compiler } = this.checked;
    const optional = (symbol.flags & compiler.SymbolFlags.Optional) !== 0;
    const type = (): TypeShape => {
      const found = checker.getTypeOfSymbol(symbol);
      const shape = (node && this.#asDeclared(found, declaration, node, scope, place)) ?? this.#shape(found, place);
      return optional ? shapes.withoutUndefined(shape) : shape;
    };
    const [declaration] = symbol.declarations ?? [];
    const scope = declaration && this.#scopeOf(declaration);
    const node = scope && memberAt(scope.node, declaration.end);
    const field = node && new FieldNode(this.analysis, node, { scope }, { optional, type });
    if (field?.name === symbol.name) return field;
    const { start, end, loc } = place.node;
    const key = { type: "StringLiteral", value: symbol.name, start, end, loc };
    return new FieldNode(this.analysis, { type: "TSPropertySignature", key, start, end, loc } as t.Node, place, {
      optional,
      type,
    });
  }

  /** A field's type by its annotation, where that has an alias which the checker forgets, and a mapped type has only added to it. */
  #asDeclared(found: ts.Type, declared: ts.Node, node: t.Node, scope: Scope, place: Place): TypeShape | undefined {
    const field = new FieldNode(this.analysis, node, { scope });
    const lostAlias = field.annotation && isPlainlyNamed(field.annotation) ? frailMarkIn(field.type) : undefined;
    if (!lostAlias) return undefined;
    const membersOf = (type: ts.Type): readonly ts.Type[] => (type.isUnion() ? type.types : [type]);
    const written = membersOf(this.checked.checker.getTypeAtLocation((declared as ts.PropertySignature).type!));
    const members = membersOf(found);
    if (written.every((each) => members.includes(each))) {
      const added = members.filter((each) => !written.includes(each));
      return shapes.writtenUnion([field.type, ...added.map((each) => this.#shape(each, place))]);
    }
    const shape = this.#shape(found, place);
    const kinds = (each: TypeShape): string[] =>
      (each.kind === "union" ? each.members : [each]).map(({ kind }) => kind);
    // Where it has become another kind of value altogether, the alias no longer bears on it.
    const isAkin = kinds(shape).some(
      (kind) => kind !== "null" && kind !== "undefined" && kinds(field.type).includes(kind),
    );
    return isAkin ? shapes.withParts(shape, { lostAlias }) : shape;
  }

  /** Whether the platform declares it: TypeScript's own library, or a package of global types such as Node's. */
  #isInLibrary(node: ts.Node): boolean {
    const { program, compiler } = this.checked;
    const file = node.getSourceFile();
    if (program.isSourceFileDefaultLibrary(file)) return true;
    if (!file.fileName.includes("/node_modules/")) return false;
    const inModule = compiler.findAncestor(node, compiler.isModuleDeclaration)?.name;
    if (compiler.isExternalModule(file)) return inModule?.text === "global";
    return !inModule || !compiler.isStringLiteral(inModule) || file.fileName.includes("/@types/node/");
  }

  #scopeOf(node: ts.Node): Scope | undefined {
    const { fileName } = node.getSourceFile();
    const own = summarized(fileName);
    return this.#isInLibrary(node)
      ? undefined
      : (own ? this.analysis.project.ownModule(own)! : this.analysis.project.moduleAt(fileName)).scope;
  }

  #declarationOf(symbol: ts.Symbol | undefined, place: Place): Declaration | undefined {
    const { compiler } = this.checked;
    const node = symbol?.declarations?.[0] as ts.NamedDeclaration | undefined;
    const scope = node?.name && this.#scopeOf(node);
    if (!scope) return undefined;
    const path: string[] = [];
    for (let each: ts.Node = node; each.parent; each = each.parent)
      if (each === node || compiler.isModuleDeclaration(each))
        path.unshift((each as ts.NamedDeclaration).name!.getText());
    for (const from of [scope, place.scope]) {
      const entity = this.analysis.names.resolve(path, from, "type");
      const isSame =
        entity.kind === "local" &&
        entity.scope.module === scope.module &&
        (scope.module.builtin ?? entity.node.end === node.end);
      if (isSame && isTypeNode(entity.node)) return this.analysis.declarationOf(entity);
    }
    return undefined;
  }
}

/** What an intersection or a mapped type has its fields from. The checker has no public way to tell the second. */
function sourcesOf(type: ts.Type): readonly ts.Type[] {
  const { modifiersType } = type as { modifiersType?: ts.Type };
  return type.isIntersection() ? type.types : modifiersType ? [modifiersType] : [];
}

/** Whether an annotation names some type, and has nothing that only the checker could work out. */
function isPlainlyNamed(annotation: t.Node): boolean {
  const types = typeNodesIn(annotation).map(({ type }) => type);
  return types.includes("TSTypeReference") && !types.some((type) => /^TS(?:Conditional|Mapped)Type$/.test(type));
}

/** The scalar that a symbol is the mark of, if it is one. */
function scalarNamed({ name }: ts.Symbol): TypeShape | undefined {
  const scalar = name.slice(SCALAR_BRAND.length) as ScalarName;
  return name.startsWith(SCALAR_BRAND) ? { kind: "scalar", name: scalar } : undefined;
}

function sortedBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[] {
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0)).map(({ item }) => item);
}

/** Sorts as the declarations stand in their files, wherever those are. */
function placeOf(node: ts.Node | undefined): string {
  return node ? `${basename(node.getSourceFile().fileName)} ${String(node.pos).padStart(9, "0")} ` : "";
}

/** The field of a class or an object type that ends at an offset. */
function memberAt(root: t.Node, end: number): t.Node | undefined {
  if ((isFieldNode(root) || root.type === "TSParameterProperty") && root.end === end) return root;
  for (const key in root) {
    const value = key.endsWith("Comments")
      ? undefined
      : (root as unknown as Record<string, t.Node | t.Node[] | null>)[key];
    const inner = (Array.isArray(value) ? value : [value]).find(
      (each) => each?.type && each.start! < end && end <= each.end!,
    );
    if (inner) return memberAt(inner, end);
  }
  return undefined;
}
