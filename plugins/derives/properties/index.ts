import {
  classChain,
  defineDerive,
  descendsFrom,
  docComment,
  propertyKey,
  quote,
  quoteSpanned,
} from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Tokens } from "../../macro/api.js";
import { classInStatic, blockArray, blockObject, helper, inlineObject, instanceType } from "../code.js";
import { checkParent } from "../object.js";
import { property } from "../attributes.js";
import { checkBits, checkNames } from "./check.js";
import { initializerFor } from "./initializer.js";
import { readNames, readProperty, type Property } from "./read.js";

export const DeviceProperties: Derive = defineDerive({
  name: "DeviceProperties",
  provides: ["DeviceProperties"],
  on: ["class"],
  attributes: [property],
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  const ancestors = classChain(input.base?.type).map(({ declaration }) => declaration);
  const named = readNames(input.fields);
  const byField = input.fields.map((field) => readNames([field]).flatMap((each) => readProperty(each, cx) ?? []));
  checkNames(named, readNames(ancestors.toReversed().flatMap(({ fields }) => fields)), cx);
  for (const properties of byField) checkBits(properties, cx);
  // `Object` says so where the parent is no object at all.
  const isReported =
    input.provides("Object") && !descendsFrom(input.base?.type, "QomObject") && ancestors.at(-1)?.base === undefined;
  if (isReported && input.base?.type.kind !== "unknown") return {};
  if (!checkParent(input, "DeviceState", "DeviceProperties", cx)) return {};

  const properties = byField.flat();
  const type = cx.declare(`${input.name}Properties`, "rename the other one.");
  const parent = ancestors.some(hasCreate)
    ? quote`${cx.importType("qderive/generated", "PropertiesOf")}<typeof ${input.base!.code}>`
    : undefined;
  const list = quote`${helper(cx, "propertiesOf")}(${classInStatic(input)}, ${blockArray(properties.map(propertySpec))})`;
  return {
    members: quote`
      static readonly properties: readonly ${cx.importType("qderive", "PropertyInfo")}[] = ${list};

      /** Makes a device with these properties. It is not yet realized. */
      static create(properties?: ${type}): ${instanceType(input)} {
        return ${helper(cx, "createDevice")}(this, properties);
      }`,
    items: quote`
      ${docComment(`The properties of \`${input.name}\`, for its \`create\`.`)}
      ${input.visibility} interface ${type} #(extends ${parent})? {
        #(${properties.map(typeMember)})*
      }`,
    replacements: byField.flatMap((each) => initializerFor(each) ?? []),
  };
}

function hasCreate(declaration: DeriveInput): boolean {
  const hasStatic = (name: string): boolean =>
    declaration.members.some((member) => member.static && member.name === name);
  return declaration.provides("DeviceProperties") || (hasStatic("create") && hasStatic("properties"));
}

function propertySpec({ field, name, key, kind, use, default: value }: Property): Tokens {
  const isPrivate = field.accessibility === "#private";
  const access = field.access(quote`device`);
  const entries = {
    name,
    key: key === field.name ? undefined : key,
    field: field.name,
    type: kind.code,
    default: value,
    bit: use.options.bit,
    description: field.doc,
    get: isPrivate ? quote`(device) => ${access}` : undefined,
    set: isPrivate
      ? quote`(device, value) => (${field.readonly ? quote`(${access} as unknown)` : access} = value)`
      : undefined,
  };
  return quoteSpanned(field)`${isPrivate || field.doc ? blockObject(entries) : inlineObject(entries)}`;
}

function typeMember({ field, key, kind, use }: Property): Tokens {
  return quoteSpanned(field)`
    ${docComment(field.doc)}
    ${propertyKey(key)}?: ${use.options.bit === undefined ? kind.accepts : quote`boolean`};`;
}
