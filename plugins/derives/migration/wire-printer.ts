// Prints a lowered type as the code that makes its `WireType`.

import type { ClassShape, Context, DeriveInput, Lowered, ObjectShape, Tokens, TypeShape } from "../../macro/api.js";
import { Definitions, descendsFrom, describeType, EndlessType, isFunctionField, lower } from "../../macro/api.js";
import { quote, raw, savedValueOf, splitNullish } from "../../macro/api.js";
import { helper } from "../code.js";
import { clonedFields, savesParameter } from "./held-class.js";
import { objectWire, openWire, stateWire, transparentWire } from "./wire-objects.js";
import { primitiveTag } from "./wire-primitives.js";
import { unionWire } from "./wire-unions.js";
import { unknownWire, untypedWire } from "./wire-unknown.js";
import { Unsaveable, wireCall, type Printer, type Shape, type Usage, type Wire } from "./wire.js";

type Unknown = TypeShape & { kind: "unknown" };

export class WirePrinter implements Printer {
  /** The types that have a name of their own in the generated code, because they may be recursive or be used often. */
  readonly named: Definitions<Wire>;
  usedFactory = false;

  constructor(
    readonly input: DeriveInput,
    readonly cx: Context,
  ) {
    this.named = new Definitions(cx);
  }

  print(shape: TypeShape, usage: Usage, tagged = false): Wire {
    const type = lower(shape);
    try {
      return this.named.inside(() => {
        if (!isWorthAName(type, usage)) return this.#byKind(type, usage, tagged);
        const title = describeType(shape);
        const pins = usage.isSwapped ? "none" : shape.kind !== "object" && usage.pinned;
        const variant = usage.factory ?? `${usage.clone} ${usage.rom} ${usage.noState} ${pins}`;
        const hint = `${title[0]!.toLowerCase()}${title.slice(1)}Type`;
        const code = this.named.define(type, hint, () => this.#byKind(type, usage, false), variant);
        return { code, shape: { named: String(code) } };
      });
    } catch (error) {
      throw error instanceof EndlessType ? new Unsaveable(error.message) : error;
    }
  }

  link(type: TypeShape, usage: Usage, name?: string): Wire | undefined {
    const { present, null: mayBeNull, undefined: mayLack } = splitNullish(type);
    if (mayBeNull === mayLack || usage.factory) return undefined;
    const { code, shape } = this.print(present, { ...usage, replaceable: true });
    const end = mayBeNull ? "null" : "undefined";
    return { code: wireCall(this, "link", [code, raw(end), name]), shape: ["union", [end, shape]] };
  }

  typeArgumentsOf({ declaration, typeArguments }: ClassShape): Wire[] {
    return typeArguments.map((argument, index) => {
      try {
        return this.print(argument, { replaceable: true });
      } catch (error) {
        if (error instanceof Unsaveable && !savesParameter(declaration, declaration.generics.names[index]!))
          return this.#helper("anyData", "any");
        throw error;
      }
    });
  }

  #byKind(type: Lowered, usage: Usage, tagged: boolean): Wire {
    const { length, list, pointers, ...inner } = usage;
    if ((list ?? pointers) && type.kind !== "list")
      throw new Unsaveable(`\`${list ? "list" : "pointers"}\` is for an array`, "remove it");
    const sized = (shape: Shape): Shape => (typeof length === "number" ? { length, of: shape } : shape);
    const immutable = ("readonly" in type && type.readonly) || undefined;
    const element = (part: TypeShape, key: Tokens): Wire => this.print(part, { ...inner, key, replaceable: true });

    switch (type.kind) {
      case "binary": {
        if (usage.leaf)
          throw new Unsaveable(`a \`${type.name}\` has its own width, and cannot be converted to a scalar`);
        const options = { length, pinned: usage.pinned || undefined, rom: usage.rom };
        return type.name === type.tag
          ? { code: wireCall(this, "binary", [type.name], options), shape: sized(type.name) }
          : { code: wireCall(this, "nodeBuffer", [], options), shape: type.tag! };
      }
      case "list": {
        const { present, null: mayBeNull, undefined: mayLack } = splitNullish(type.element.shape);
        if (pointers && (!mayBeNull || mayLack))
          throw new Unsaveable("`pointers` is for elements of a type `T | null`", "remove it");
        if (list && length !== undefined) throw new Unsaveable("a `list` has no length", "remove one of the two");
        const wire = element(pointers ? present : type.element.shape, quote`number`);
        const { code, shape }: Wire = pointers
          ? { code: wireCall(this, "pointer", [wire.code]), shape: ["union", ["null", wire.shape]] }
          : wire;
        return {
          code: wireCall(this, list ? "markedList" : "array", [code], {
            length,
            immutable,
            mayHaveKeys: type.shape.branded || undefined,
          }),
          shape: sized(["array", shape]),
        };
      }
      case "tuple": {
        if (type.rest ?? type.required < type.elements.length) return untypedWire(this);
        const wires = type.elements.map((each) => element(each.shape, quote`number`));
        const codes = quote`[#(${wires.map(({ code }) => code)}),*]`;
        return {
          code: wireCall(this, "tuple", [codes], { immutable }),
          shape: ["tuple", wires.map(({ shape }) => shape)],
        };
      }
      case "set": {
        const { code, shape } = element(type.element.shape, quote`unknown`);
        return { code: wireCall(this, "set", [code], { immutable }), shape: ["set", shape] };
      }
      case "map": {
        const key = element(type.key.shape, quote`unknown`);
        const value = element(type.value.shape, this.cx.nameType(type.key.shape));
        return {
          code: wireCall(this, "map", [key.code, value.code], { immutable }),
          shape: ["map", key.shape, value.shape],
        };
      }
      case "record": {
        const { code, shape } = element(type.value.shape, quote`string`);
        return { code: wireCall(this, "record", [code], { immutable }), shape: ["record", shape] };
      }
      case "value":
        if (type.shape.kind === "date") return this.#helper("date", "date");
        if (!type.hasText || usage.leaf) return unknownWire(this, type.shape as Unknown, usage);
        return { code: wireCall(this, "textValue", [type.name]), shape: "string", transparent: true };
      case "struct": {
        const { shape } = type;
        if (isStateInterface(shape)) return stateWire(this, undefined, usage, tagged);
        if (type.indexes.length > 0) return untypedWire(this);
        return shape.fields.some(isFunctionField)
          ? openWire(this, shape, inner)
          : objectWire(this, shape, shape.fields, inner);
      }
      case "instance": {
        const { shape } = type;
        if (descendsFrom(shape, "Migratable")) return stateWire(this, undefined, usage, tagged);
        if (usage.clone) return objectWire(this, shape, clonedFields(shape), inner);
        const saved = savedValueOf(shape);
        return saved ? transparentWire(this, shape, saved, usage) : stateWire(this, shape, usage, tagged);
      }
      case "parameter": {
        const index = this.input.generics.names.indexOf(type.name);
        if (index < 0) return this.#helper("anyData", "any");
        return { code: quote`typeArgument(${index})`, shape: { parameter: index } };
      }
      case "function":
        return this.#helper("callable", "function");
      case "never":
        return this.#helper("undefinedValue", "undefined");
      case "any":
        if (type.shape.kind === "object") return objectWire(this, type.shape, [], inner);
        return unknownWire(this, type.shape as Unknown, usage, true);
      case "opaque":
        return unknownWire(this, type.shape, usage);
      case "union":
      case "primitive":
      case "literal":
      case "enum":
      case "null":
      case "undefined":
        return this.#choice(type.shape, usage);
    }
  }

  /** A union, or a primitive, which is a union of one. */
  #choice(type: TypeShape, usage: Usage): Wire {
    const { leaf } = usage;
    const { present } = splitNullish(type);
    const members = type.kind === "union" ? type.members : [type];
    const isUntyped = (member: TypeShape): boolean =>
      member.kind === "unknown" && this.#byKind(lower(member), usage, false).shape === "any";
    if (members.some(isUntyped)) return untypedWire(this);
    const printMember = (member: TypeShape, tagged: boolean): Wire =>
      this.print(member, { ...usage, replaceable: true }, tagged);
    const presents = present.kind === "union" ? present.members : [present];
    if (!leaf || !presents.every((member) => primitiveTag(member)))
      return unionWire(members, printMember, usage.clone === true, this.cx);

    const converted = leaf(unionWire(presents, printMember, false, this.cx), present);
    // The converted primitive takes the place of a member that needs no test.
    const standIn: TypeShape = { kind: "parameter", name: "" };
    const nullish = members.filter(({ kind }) => kind === "null" || kind === "undefined");
    return unionWire([...nullish, standIn], () => converted, false, this.cx);
  }

  #helper(name: string, shape: Shape): Wire {
    return { code: helper(this.cx, name), shape };
  }
}

function isWorthAName(type: Lowered, usage: Usage): boolean {
  if (usage.length !== undefined || usage.leaf || (usage.list ?? usage.pointers)) return false;
  if (type.kind === "instance") return usage.clone === true;
  if (!type.declaration) return false;
  if (type.kind === "struct") return !isStateInterface(type.shape);
  return (type.kind === "union" ? type.members : [type]).some(
    ({ kind, shape }) => shape.kind === "object" || ["list", "tuple", "set", "map", "record"].includes(kind),
  );
}

function isStateInterface({ fields }: ObjectShape): boolean {
  return fields.some(({ name }) => name === "toMigrationState");
}
