// How plain objects, instances of saved classes, and objects that are saved as one value are described.

import {
  type ClassShape,
  describeType,
  type Field,
  isFunctionField,
  type ObjectShape,
  quote,
  type SavedValue,
  splitNullish,
  type Tokens,
  type TypeShape,
  withUndefined,
} from "../../macro/api.js";
import { isBrand } from "../analysis/reach.js";
import { blockArray, helper, instanceType, optionsArgument } from "../code.js";
import { migrationState } from "./attributes.js";
import { describedClassOf } from "./held-class.js";
import { isService, stateNameOf } from "./saved-class.js";
import { primitiveTag } from "./wire-primitives.js";
import { unionWire } from "./wire-unions.js";
import { untypedWire } from "./wire-unknown.js";
import { type Printer, Unsaveable, type Usage, type Wire, wireCall } from "./wire.js";

/** An interface that has functions. An instance of any class may stand for it. */
export function openWire(printer: Printer, type: ObjectShape, usage: Usage): Wire {
  const service = isService(type);
  const { code, shape } = objectWire(printer, type, type.fields, usage, service);
  printer.usedFactory ||= usage.factory !== undefined;
  const parameters = [code, service ? "service" : "record", optionsArgument({ factory: usage.factory })];
  return {
    code: quote`${helper(printer.cx, "open")}${factoryTypes(printer, usage)}(#(${parameters}),*)`,
    shape: service ? "any" : shape,
  };
}

export function objectWire(
  printer: Printer,
  type: ObjectShape | ClassShape,
  fields: readonly Field[],
  usage: Usage,
  service = false,
): Wire {
  const name = describeType(type);
  // An overloaded method is listed once for each signature.
  const listed = [...new Map(fields.map((field) => [field.name, field])).values()].filter(
    (field) => !(service && field.computed) && !(type.kind === "object" && isBrand(field)),
  );
  const properties = listed.map((field) => {
    if (service && !isFunctionField(field)) return { field, wire: untypedWire(printer) };
    if (field.computed) throw new Unsaveable(`\`${name}\` has the computed key \`${field.name}\``);
    const own = withUndefined(field.storedType ?? field.type, field.optional);
    if (type.kind === "object" && field.options(migrationState)?.omit) return { field, wire: hostsWire(printer, own) };
    const inner = {
      ...usage,
      key: quote`string`,
      pinned: field.readonly && !usage.isSwapped,
      replaceable: true,
      isInferred: !field.annotation,
    };
    const isLink = field === listed.at(-1) && type.kind === "object" && splitNullish(own).present === type;
    try {
      return { field, wire: (isLink && printer.link(own, inner)) || printer.print(own, inner) };
    } catch (error) {
      // To omit the whole field would lose the other properties.
      if (!(error instanceof Unsaveable && error.mayBeHosts && field.node.type === "TSPropertySignature")) throw error;
      const omit = "put `/** @migrationState({ omit: true }) */` above that property";
      throw new Unsaveable(error.reason, `if \`${field.name}\` in \`${name}\` is the host's own, ${omit}`);
    }
  });
  const list = properties.map(
    ({ field, wire }) => quote`[${field.name}, ${wire.code}#(, ${field.optional ? "optional" : undefined})?]`,
  );
  const options = {
    immutable: (type.kind === "object" && fields.length > 0 && fields.every(({ readonly }) => readonly)) || undefined,
    instanceOf:
      type.kind === "class" ? quote`() => ${printer.cx.nameValue(type.declaration) ?? quote`undefined`}` : undefined,
  };
  return {
    code: wireCall(printer, "object", [blockArray(list)], options),
    shape: ["object", properties.map(({ field, wire }) => [field.name, wire.shape])],
  };
}

/** An omitted property of plain data. An object in it is the host's, as one behind an interface with methods is. */
function hostsWire(printer: Printer, type: TypeShape): Wire {
  const standIn: TypeShape = { kind: "parameter", name: "" };
  const service: Wire = {
    code: wireCall(printer, "open", [wireCall(printer, "object", [quote`[]`]), "service"]),
    shape: "any",
  };
  const primitives = (type.kind === "union" ? type.members : [type]).filter(
    (member) => member.kind === "null" || member.kind === "undefined" || primitiveTag(member),
  );
  const print = (member: TypeShape): Wire => (member === standIn ? service : printer.print(member, {}));
  return unionWire([...primitives, standIn], print, false, printer.cx);
}

export function stateWire(printer: Printer, type: ClassShape | undefined, usage: Usage, tagged: boolean): Wire {
  const described = type && describedClassOf(type);
  if (usage.noState) throw new Unsaveable(usage.noState);
  const name = described && stateNameOf(described.declaration);
  const value = type && usage.replaceable && printer.cx.nameValue(type.declaration);
  const typeArguments = described ? printer.typeArgumentsOf(described) : [];
  const options = optionsArgument({
    name,
    class: value ? quote`() => ${value}` : undefined,
    factory: usage.factory,
    typeArguments: typeArguments.length > 0 ? quote`[#(${typeArguments.map(({ code }) => code)}),*]` : undefined,
    tagged: tagged || undefined,
  });
  printer.usedFactory ||= usage.factory !== undefined;
  return {
    code: quote`${helper(printer.cx, "state")}${factoryTypes(printer, usage)}(${options})`,
    shape: {
      state: name ?? null,
      ...(typeArguments.length > 0 && { arguments: typeArguments.map(({ shape }) => shape) }),
    },
  };
}

function factoryTypes(printer: Printer, { factory, key = quote`string` }: Usage): Tokens | undefined {
  return factory === undefined ? undefined : quote`<${instanceType(printer.input)}, ${key}>`;
}

export function transparentWire(printer: Printer, type: ClassShape, saved: SavedValue, usage: Usage): Wire {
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
  const inner = printer.print(saved.type, {
    ...usage,
    pinned: false,
    replaceable: true,
    factory: isCell ? usage.factory : undefined,
  });
  const factory = isCell ? undefined : usage.factory;
  const value =
    usage.replaceable && (printer.cx.nameValue(type.declaration) ?? (isCell && printer.cx.import("qderive", name)));
  const options = optionsArgument({ class: value ? quote`() => ${value}` : undefined, factory });
  printer.usedFactory ||= factory !== undefined;
  return {
    code: quote`${helper(printer.cx, "transparent")}${factoryTypes(printer, { ...usage, factory })}(#(${[inner.code, options]}),*)`,
    shape: inner.shape,
    transparent: true,
  };
}
