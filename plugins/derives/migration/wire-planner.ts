import type { ClassShape, Context, DeriveInput, ObjectShape, Tokens, TypeShape } from "../../macro/api.js";
import {
  descendsFrom,
  describeType,
  isFunctionField,
  quote,
  raw,
  savedValueOf,
  splitNullish,
} from "../../macro/api.js";
import { helper } from "../code.js";
import { clonedFields, savesParameter } from "./held-class.js";
import { objectWire, openWire, stateWire, transparentWire } from "./wire-objects.js";
import { primitiveTag } from "./wire-primitives.js";
import { unionWire } from "./wire-unions.js";
import { unknownWire, untypedWire } from "./wire-unknown.js";
import { Unsaveable, wireCall, type Planner, type Shape, type Usage, type Wire } from "./wire.js";

/** A type that has a name of its own in the generated code, because it may be recursive or be used often. */
export interface NamedWire {
  readonly name: Tokens;
  wire: Wire | undefined;
}

/** Types inside types. One that goes deeper is most likely a generic that grows with each step. */
const MAX_DEPTH = 64;
/** Named types in one class. */
const MAX_NAMED = 2000;

/** Sends each kind of type to its code, and gives a name to those that may be recursive. */
export class WirePlanner implements Planner {
  readonly named: NamedWire[] = [];
  usedFactory = false;
  readonly #known = new Map<unknown, Map<TypeShape, NamedWire>>();
  #depth = 0;

  constructor(
    readonly input: DeriveInput,
    readonly cx: Context,
  ) {}

  plan(type: TypeShape, usage: Usage, tagged = false): Wire {
    if (++this.#depth > MAX_DEPTH || this.named.length > MAX_NAMED) {
      this.#depth--;
      throw new Unsaveable(`its type is nested more than ${MAX_DEPTH} deep, or never ends`);
    }
    try {
      return isWorthAName(type, usage) ? this.#byName(type, usage) : this.#spellOut(type, usage, tagged);
    } finally {
      this.#depth--;
    }
  }

  link(type: TypeShape, usage: Usage, name?: string): Wire | undefined {
    const { present, null: mayBeNull, undefined: mayLack } = splitNullish(type);
    if (mayBeNull === mayLack || usage.factory) return undefined;
    const { code, shape } = this.plan(present, { ...usage, replaceable: true });
    const end = mayBeNull ? "null" : "undefined";
    return { code: wireCall(this, "link", [code, raw(end), name]), shape: ["union", [end, shape]] };
  }

  #byName(type: TypeShape, usage: Usage): Wire {
    const variant = usage.factory ?? `${usage.clone} ${usage.noState} ${type.kind !== "object" && usage.pinned}`;
    const known = this.#known.get(variant) ?? new Map<TypeShape, NamedWire>();
    this.#known.set(variant, known);
    let entry = known.get(type);
    if (!entry) {
      const base = describeType(type);
      entry = { name: this.cx.fresh(`${base[0]!.toLowerCase()}${base.slice(1)}Type`), wire: undefined };
      known.set(type, entry);
      const count = this.named.push(entry);
      try {
        entry.wire = this.#spellOut(type, usage, false);
      } catch (error) {
        // Those that were planned on the way may refer to this one.
        const lost = new Set(this.named.splice(count - 1));
        for (const each of this.#known.values()) for (const [key, value] of each) if (lost.has(value)) each.delete(key);
        throw error;
      }
    }
    return { code: entry.name, shape: { named: String(entry.name) } };
  }

  #spellOut(type: TypeShape, usage: Usage, tagged: boolean): Wire {
    const { length, list, pointers, ...inner } = usage;
    if ((list ?? pointers) && type.kind !== "array")
      throw new Unsaveable(`\`${list ? "list" : "pointers"}\` is for an array`, "remove it");
    const sized = (shape: Shape): Shape => (typeof length === "number" ? { length, of: shape } : shape);
    const immutable = ("readonly" in type && type.readonly) || undefined;
    const element = (part: TypeShape, key: Tokens): Wire => this.plan(part, { ...inner, key, replaceable: true });

    switch (type.kind) {
      case "typedArray":
      case "buffer":
        if (usage.leaf)
          throw new Unsaveable(`a \`${type.name}\` has its own width, and cannot be converted to a scalar`);
        return {
          code: wireCall(this, "binary", [type.name], { length, pinned: usage.pinned || undefined }),
          shape: sized(type.name),
        };
      case "array": {
        const { present, null: mayBeNull, undefined: mayLack } = splitNullish(type.element);
        if (pointers && (!mayBeNull || mayLack))
          throw new Unsaveable("`pointers` is for elements of a type `T | null`", "remove it");
        if (list && length !== undefined) throw new Unsaveable("a `list` has no length", "remove one of the two");
        const wire = element(pointers ? present : type.element, quote`number`);
        const { code, shape }: Wire = pointers
          ? { code: wireCall(this, "pointer", [wire.code]), shape: ["union", ["null", wire.shape]] }
          : wire;
        return {
          code: wireCall(this, list ? "markedList" : "array", [code], { length, immutable }),
          shape: sized(["array", shape]),
        };
      }
      case "tuple": {
        if (type.rest ?? (type.required ?? Infinity) < type.elements.length) return untypedWire(this);
        const wires = type.elements.map((each) => element(each, quote`number`));
        const codes = quote`[#(${wires.map(({ code }) => code)}),*]`;
        return {
          code: wireCall(this, "tuple", [codes], { immutable }),
          shape: ["tuple", wires.map(({ shape }) => shape)],
        };
      }
      case "set": {
        const { code, shape } = element(type.element, quote`unknown`);
        return { code: wireCall(this, "set", [code], { immutable }), shape: ["set", shape] };
      }
      case "map": {
        const [key, value] = [element(type.key, quote`unknown`), element(type.value, this.cx.nameType(type.key))];
        return {
          code: wireCall(this, "map", [key.code, value.code], { immutable }),
          shape: ["map", key.shape, value.shape],
        };
      }
      case "record": {
        const { code, shape } = element(type.value, quote`string`);
        return { code: wireCall(this, "record", [code], { immutable }), shape: ["record", shape] };
      }
      case "date":
        return { code: helper(this.cx, "date"), shape: "date" };
      case "object":
        if (isStateInterface(type)) return stateWire(this, undefined, usage, tagged);
        if (type.indexes?.length) return untypedWire(this);
        return type.fields.some(isFunctionField)
          ? openWire(this, type, inner)
          : objectWire(this, type, type.fields, inner);
      case "class": {
        if (descendsFrom(type, "Migratable")) return stateWire(this, undefined, usage, tagged);
        if (usage.clone) return objectWire(this, type, clonedFields(type), inner);
        const saved = savedValueOf(type);
        return saved ? transparentWire(this, type, saved, usage) : stateWire(this, type, usage, tagged);
      }
      case "parameter": {
        const index = this.input.generics.names.indexOf(type.name);
        return index < 0 ? this.#anyData() : { code: quote`typeArgument(${index})`, shape: { parameter: index } };
      }
      case "function":
        return { code: helper(this.cx, "callable"), shape: "function" };
      case "unknown":
        return unknownWire(this, type, usage);
      default:
        return this.#choice(type, usage);
    }
  }

  /** A union, or a primitive, which is a union of one. */
  #choice(type: TypeShape, usage: Usage): Wire {
    const { leaf } = usage;
    const { present } = splitNullish(type);
    const members = type.kind === "union" ? type.members : [type];
    const isUntyped = (member: TypeShape): boolean =>
      member.kind === "unknown" && unknownWire(this, member, usage).shape === "any";
    if (members.some(isUntyped)) return untypedWire(this);
    const planMember = (member: TypeShape, tagged: boolean): Wire =>
      this.plan(member, { ...usage, replaceable: true }, tagged);
    const isPrimitive = (present.kind === "union" ? present.members : [present]).every((member) =>
      primitiveTag(member),
    );
    if (!leaf || !isPrimitive) return unionWire(members, planMember, usage.clone === true, this.cx);

    const converted = leaf(
      unionWire(present.kind === "union" ? present.members : [present], planMember, false, this.cx),
      present,
    );
    // The converted primitive takes the place of a member that needs no test.
    const standIn: TypeShape = { kind: "parameter", name: "" };
    return unionWire(
      [...members.filter(({ kind }) => kind === "null" || kind === "undefined"), standIn],
      () => converted,
      false,
      this.cx,
    );
  }

  typeArgumentsOf({ declaration, typeArguments }: ClassShape): Wire[] {
    return typeArguments.map((argument, index) => {
      try {
        return this.plan(argument, { replaceable: true });
      } catch (error) {
        if (error instanceof Unsaveable && !savesParameter(declaration, declaration.generics.names[index]!))
          return this.#anyData();
        throw error;
      }
    });
  }

  #anyData(): Wire {
    return { code: helper(this.cx, "anyData"), shape: "any" };
  }
}

function isWorthAName(type: TypeShape, usage: Usage): boolean {
  if (usage.length !== undefined || usage.leaf || (usage.list ?? usage.pointers)) return false;
  if (type.kind === "class") return usage.clone === true;
  if (type.kind === "object") return (type.alias ?? type.declaration) !== undefined && !isStateInterface(type);
  const parts = type.kind === "union" ? type.members : [type];
  return (
    type.alias !== undefined &&
    parts.some(({ kind }) => ["object", "array", "tuple", "set", "map", "record"].includes(kind))
  );
}

function isStateInterface({ fields }: ObjectShape): boolean {
  return fields.some(({ name }) => name === "toMigrationState");
}
