import { classChain, defineAttribute, defineDerive, descendsFrom, describeType, quote } from "../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion } from "../macro/api.js";
import { syntaxOf } from "./analysis/class-code.js";
import { isMember, memberName } from "./analysis/syntax.js";
import { classInStatic, helper, inlineObject } from "./code.js";
import { recordedName, recordName } from "./recorded-name.js";

export const objectType = defineAttribute("objectType", {
  on: "type",
  options: { name: "string", interfaces: "expression" },
});

export const ObjectDerive: Derive = defineDerive({
  name: "Object",
  provides: ["Object"],
  on: ["class"],
  attributes: [objectType],
  needsChecker: false,
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  if (!checkParent(input, "QomObject", "Object", cx)) return {};
  const name = typeNameOf(input)!;
  const use = input.attributes(objectType)[0];
  if (use && /^$|[\0,]/.test(name)) {
    cx.error(use.spanOf("name"), "A type's name cannot be empty, or hold a comma or NUL.", {
      code: "QD2003",
      help: "give it a name that `-device` text can spell.",
    });
  }
  checkHooksStandAlone(input, cx);

  const interfaces = use?.options.interfaces;
  const spec = inlineObject({
    name,
    abstract: input.abstract || undefined,
    needsArguments: (!input.abstract && needsArguments(input)) || undefined,
    origin: cx.reloadKey,
    interfaces: interfaces && quote`() => ${interfaces}`,
  });
  return {
    members: quote`
      ${recordName("qomType", name)}
      static readonly typeInfo: ${cx.importType("qderive", "TypeInfo")} = ${helper(cx, "registerType")}(${classInStatic(input)}, ${spec});`,
  };
}

/** The name under which a class itself is registered, if it is. */
export function typeNameOf(declaration: DeriveInput): string | undefined {
  if (declaration.provides("Object")) return declaration.options(objectType)?.name ?? declaration.name;
  return recordedName(declaration, "typeInfo", "qomType");
}

/** Checks that a class descends from `ancestor`. A base that cannot be seen into, such as a mixin, is left to the type checker. */
export function checkParent(input: DeriveInput, ancestor: string, derive: string, cx: Context): boolean {
  const { base } = input;
  const help = `extend \`${ancestor}\` from "qderive", or a class that descends from it.`;
  if (!base) {
    cx.error(input, `\`${input.name}\` has no parent, and \`${derive}\` needs one.`, { code: "QD2001", help });
    return false;
  }
  if (descendsFrom(base.type, ancestor) || hasOpaqueBase(input)) return true;
  cx.error(
    base.span,
    `\`${describeType(base.type)}\` is not a \`${ancestor}\`, and \`${derive}\` needs a parent that is.`,
    { code: "QD2002", help },
  );
  return false;
}

function hasOpaqueBase(input: DeriveInput): boolean {
  const top = classChain(input.type).at(-1)?.base;
  return top?.kind === "unknown" && !top.global;
}

function needsArguments(input: DeriveInput): boolean {
  return !input.constructible && !hasOpaqueBase(input);
}

/** The runtime calls each class's own life-cycle hook, so a call to `super` would run the parent's twice. */
function checkHooksStandAlone(input: DeriveInput, cx: Context): void {
  for (const { name, node } of input.members) {
    if (!["onClassInit", "onPostInit", "onFinalize"].includes(name)) continue;
    const call = syntaxOf(input)
      .within(node)
      .find((each) => isMember(each) && each.object.type === "Super" && memberName(each) === name);
    if (!call) continue;
    cx.error(call, `This would run the parent's \`${name}\` twice.`, {
      code: "QD2004",
      help: "remove the call: the hook of each class is called in turn.",
    });
  }
}
