import {
  descendsFrom,
  describeType,
  isFunctionField,
  quote,
  raw,
  savedValueOf,
  splitNullish,
  textClassOf,
  withUndefined,
  type SavedValue,
} from "../../macro/api.js";
import type {
  ClassShape,
  Context,
  DeriveInput,
  Field,
  ObjectShape,
  Quotable,
  Tokens,
  TypeShape,
} from "../../macro/api.js";
import { blockArray, helper, instanceType, optionsArgument, type Entries } from "../code.js";
import { clonedFields, describedClassOf, savesParameter } from "./held-class.js";
import { isFunctionType, isNodeBuffer, isService, stateNameOf } from "./saved-class.js";
import { primitiveTag } from "./wire-primitives.js";
import { unionWire } from "./wire-unions.js";
import { Unsaveable, type Shape, type Wire } from "./wire.js";

/** What a field says about how the values inside it are saved. */
export interface Usage {
  /** Its fixed length, or the code for one that is known at run time. It holds for the outermost array alone. */
  readonly length?: number | Tokens | undefined;
  /** How QEMU writes the outermost array: as a `QTAILQ`, and with null pointers. */
  readonly list?: boolean | undefined;
  readonly pointers?: boolean | undefined;
  /** The field is `readonly`, so a buffer in it is never replaced. */
  readonly pinned?: boolean;
  /** The live state may lack a value here, or hold another. */
  readonly replaceable?: boolean;
  readonly factory?: Quotable;
  /** The type of the index or the key that leads here, for the factory. */
  readonly key?: Tokens;
  /** Classes are copied as plain data. */
  readonly clone?: boolean;
  /** Why no class that is loaded in place can stand here. */
  readonly noState?: string;
  /** No annotation gives the type, so a part of it that is not known is no mistake of the author's. */
  readonly isInferred?: boolean;
  /** Replaces the wire of each primitive. */
  readonly leaf?: (wire: Wire, type: TypeShape) => Wire;
}

/** A type that has a name of its own in the generated code, because it may be recursive or be used often. */
export interface NamedWire {
  readonly name: Tokens;
  wire: Wire | undefined;
}

/** Types inside types. One that goes deeper is most likely a generic that grows with each step. */
const MAX_DEPTH = 64;
/** Named types in one class. */
const MAX_NAMED = 2000;

/** Decides how each type is saved. This is the one place that knows every kind of type. */
export class WirePlanner {
  readonly named: NamedWire[] = [];
  /** Whether any class was given the factory. */
  usedFactory = false;
  readonly #known = new Map<unknown, Map<TypeShape, NamedWire>>();
  #depth = 0;

  constructor(
    readonly input: DeriveInput,
    readonly cx: Context,
  ) {}

  /** Throws `Unsaveable` where there is no way. */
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

  /** The last field of a node, where it holds the next node or nothing. `name` is that under which the nodes' class is saved. */
  link(type: TypeShape, usage: Usage, name?: string): Wire | undefined {
    const { present, null: mayBeNull, undefined: mayLack } = splitNullish(type);
    if (mayBeNull === mayLack || usage.factory) return undefined;
    const { code, shape } = this.plan(present, { ...usage, replaceable: true });
    const end = mayBeNull ? "null" : "undefined";
    return { code: this.#call("link", [code, raw(end), name]), shape: ["union", [end, shape]] };
  }

  #call(name: string, parameters: readonly Quotable[], options: Entries = {}): Tokens {
    return quote`${helper(this.cx, name)}(#(${[...parameters, optionsArgument(options)]}),*)`;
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
          code: this.#call("binary", [type.name], { length, pinned: usage.pinned || undefined }),
          shape: sized(type.name),
        };
      case "array": {
        const { present, null: mayBeNull, undefined: mayLack } = splitNullish(type.element);
        if (pointers && (!mayBeNull || mayLack))
          throw new Unsaveable("`pointers` is for elements of a type `T | null`", "remove it");
        if (list && length !== undefined) throw new Unsaveable("a `list` has no length", "remove one of the two");
        const wire = element(pointers ? present : type.element, quote`number`);
        const { code, shape }: Wire = pointers
          ? { code: this.#call("pointer", [wire.code]), shape: ["union", ["null", wire.shape]] }
          : wire;
        return {
          code: this.#call(list ? "markedList" : "array", [code], { length, immutable }),
          shape: sized(["array", shape]),
        };
      }
      case "tuple": {
        if (type.rest ?? (type.required ?? Infinity) < type.elements.length) return this.#untyped();
        const wires = type.elements.map((each) => element(each, quote`number`));
        const codes = quote`[#(${wires.map(({ code }) => code)}),*]`;
        return { code: this.#call("tuple", [codes], { immutable }), shape: ["tuple", wires.map(({ shape }) => shape)] };
      }
      case "set": {
        const { code, shape } = element(type.element, quote`unknown`);
        return { code: this.#call("set", [code], { immutable }), shape: ["set", shape] };
      }
      case "map": {
        const [key, value] = [element(type.key, quote`unknown`), element(type.value, this.cx.nameType(type.key))];
        return {
          code: this.#call("map", [key.code, value.code], { immutable }),
          shape: ["map", key.shape, value.shape],
        };
      }
      case "record": {
        const { code, shape } = element(type.value, quote`string`);
        return { code: this.#call("record", [code], { immutable }), shape: ["record", shape] };
      }
      case "date":
        return { code: helper(this.cx, "date"), shape: "date" };
      case "object":
        if (isStateInterface(type)) return this.#state(undefined, usage, tagged);
        if (type.indexes?.length) return this.#untyped();
        return type.fields.some(isFunctionField) ? this.#open(type, inner) : this.#object(type, type.fields, inner);
      case "class": {
        if (descendsFrom(type, "Migratable")) return this.#state(undefined, usage, tagged);
        if (usage.clone) return this.#object(type, clonedFields(type), inner);
        const saved = savedValueOf(type);
        return saved ? this.#transparent(type, saved, usage) : this.#state(type, usage, tagged);
      }
      case "parameter": {
        const index = this.input.generics.names.indexOf(type.name);
        return index < 0 ? this.#anyData() : { code: quote`typeArgument(${index})`, shape: { parameter: index } };
      }
      case "function":
        return { code: helper(this.cx, "callable"), shape: "function" };
      case "unknown":
        return this.#unknown(type, usage);
      default:
        return this.#choice(type, usage);
    }
  }

  #unknown(type: TypeShape & { kind: "unknown" }, usage: Usage): Wire {
    const { text, reason, global } = type;
    if (text === "never") return { code: helper(this.cx, "undefinedValue"), shape: "undefined" };
    if (isFunctionType(type)) return { code: helper(this.cx, "callable"), shape: "function" };
    if (textClassOf(type) && !usage.leaf)
      return { code: this.#call("textValue", [text]), shape: "string", transparent: true };
    if (isNodeBuffer(type) && !usage.leaf) {
      const { length, pinned } = usage;
      return { code: this.#call("nodeBuffer", [], { length, pinned: pinned || undefined }), shape: "Uint8Array" };
    }
    // A value whose type nothing says is saved as what it is found to be.
    const isHosts = /^(?:Promise|Symbol|document|window|set(?:Timeout|Interval)|fetch)\b/.test(text);
    // Under `strictNullChecks` these can hold nothing more, which is a slip. Without it they hold anything.
    const isEmpty = /^(?:\[\]|null|undefined)$/.test(text) && this.cx.compilerOption("strictNullChecks") !== false;
    const isOpen = usage.isInferred ? !isHosts && !isEmpty : /^(?:any|unknown|object)$/.test(text);
    if (!global && !usage.leaf && isOpen) return this.#untyped();
    if (!global)
      throw new Unsaveable(
        reason,
        "annotate the field with a type that can be saved",
        undefined,
        isHosts || reason.endsWith("was not found"),
      );
    const isData = /^(?:Weak(?:Map|Set|Ref)|Error|Promise|SharedArrayBuffer|(?:Async)?(?:Generator|Iterator))\b/.test(
      text,
    );
    throw new Unsaveable(reason, "convert it with `tryInto`", undefined, !isData);
  }

  #untyped(): Wire {
    return { code: helper(this.cx, "untyped"), shape: "any" };
  }

  /** An interface that has functions. An instance of any class may stand for it. */
  #open(type: ObjectShape, usage: Usage): Wire {
    const service = isService(type);
    const { code, shape } = this.#object(type, type.fields, usage, service);
    this.usedFactory ||= usage.factory !== undefined;
    const parameters = [code, service ? "service" : "record", optionsArgument({ factory: usage.factory })];
    return {
      code: quote`${helper(this.cx, "open")}${this.#factoryTypes(usage)}(#(${parameters}),*)`,
      shape: service ? "any" : shape,
    };
  }

  /** A union, or a primitive, which is a union of one. */
  #choice(type: TypeShape, usage: Usage): Wire {
    const { leaf } = usage;
    const { present } = splitNullish(type);
    const members = type.kind === "union" ? type.members : [type];
    const isUntyped = (member: TypeShape): boolean =>
      member.kind === "unknown" && this.#unknown(member, usage).shape === "any";
    if (members.some(isUntyped)) return this.#untyped();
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

  #object(type: ObjectShape | ClassShape, fields: readonly Field[], usage: Usage, service = false): Wire {
    const name = describeType(type);
    // An overloaded method is listed once for each signature.
    const listed = [...new Map(fields.map((field) => [field.name, field])).values()].filter(
      ({ computed }) => !(service && computed),
    );
    const properties = listed.map((field) => {
      if (service && !isFunctionField(field)) return { field, wire: this.#untyped() };
      if (field.computed) throw new Unsaveable(`\`${name}\` has the computed key \`${field.name}\``);
      const own = withUndefined(field.type, field.optional);
      const inner = {
        ...usage,
        key: quote`string`,
        pinned: field.readonly,
        replaceable: true,
        isInferred: !field.annotation,
      };
      const isLink = field === listed.at(-1) && type.kind === "object" && splitNullish(own).present === type;
      return { field, wire: (isLink && this.link(own, inner)) || this.plan(own, inner) };
    });
    const list = properties.map(
      ({ field, wire }) => quote`[${field.name}, ${wire.code}#(, ${field.optional ? "optional" : undefined})?]`,
    );
    const options = {
      immutable: (type.kind === "object" && fields.length > 0 && fields.every(({ readonly }) => readonly)) || undefined,
      instanceOf:
        type.kind === "class" ? quote`() => ${this.cx.nameValue(type.declaration) ?? quote`undefined`}` : undefined,
    };
    return {
      code: this.#call("object", [blockArray(list)], options),
      shape: ["object", properties.map(({ field, wire }) => [field.name, wire.shape])],
    };
  }

  #state(type: ClassShape | undefined, usage: Usage, tagged: boolean): Wire {
    const described = type && describedClassOf(type);
    if (usage.noState) throw new Unsaveable(usage.noState);
    const name = described && stateNameOf(described.declaration);
    const value = type && usage.replaceable && this.cx.nameValue(type.declaration);
    const typeArguments = described ? this.typeArgumentsOf(described) : [];
    const options = optionsArgument({
      name,
      class: value ? quote`() => ${value}` : undefined,
      factory: usage.factory,
      typeArguments: typeArguments.length > 0 ? quote`[#(${typeArguments.map(({ code }) => code)}),*]` : undefined,
      tagged: tagged || undefined,
    });
    this.usedFactory ||= usage.factory !== undefined;
    return {
      code: quote`${helper(this.cx, "state")}${this.#factoryTypes(usage)}(${options})`,
      shape: {
        state: name ?? null,
        ...(typeArguments.length > 0 && { arguments: typeArguments.map(({ shape }) => shape) }),
      },
    };
  }

  #factoryTypes({ factory, key = quote`string` }: Usage): Tokens | undefined {
    return factory === undefined ? undefined : quote`<${instanceType(this.input)}, ${key}>`;
  }

  #transparent(type: ClassShape, saved: SavedValue, usage: Usage): Wire {
    const { name, builtin } = type.declaration;
    if (usage.noState) throw new Unsaveable(usage.noState);
    if (saved.adding) {
      const adding = saved.adding.declaration;
      throw new Unsaveable(
        `\`${adding.name}\` adds a field to a class that is saved as one value`,
        "hold the base class in a field",
        adding,
      );
    }
    // A cell can always be made, so a factory is for what it holds.
    const isCell = builtin && type.typeArguments.length > 0;
    const inner = this.plan(saved.type, {
      ...usage,
      pinned: false,
      replaceable: true,
      factory: isCell ? usage.factory : undefined,
    });
    const factory = isCell ? undefined : usage.factory;
    const value =
      usage.replaceable && (this.cx.nameValue(type.declaration) ?? (isCell && this.cx.import("qderive", name)));
    const options = optionsArgument({ class: value ? quote`() => ${value}` : undefined, factory });
    this.usedFactory ||= factory !== undefined;
    return {
      code: quote`${helper(this.cx, "transparent")}${this.#factoryTypes({ ...usage, factory })}(#(${[inner.code, options]}),*)`,
      shape: inner.shape,
      transparent: true,
    };
  }

  /** An argument has to be a type that can be saved only where the class saves a value of it. */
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
