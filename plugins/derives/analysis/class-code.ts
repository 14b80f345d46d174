// The code of a class, read once for all derives.

import type * as t from "@babel/types";
import type { Context, DeriveInput, Field } from "../../macro/api.js";
import { Origins } from "./origins.js";
import { bare, isCall, isMember, memberName, Syntax } from "./syntax.js";

const syntaxes = new WeakMap<DeriveInput, Syntax>();
const origins = new WeakMap<DeriveInput, Origins>();

/** Whether a declaration stands for the variables of a file, and is no class. */
export function isModule({ node }: DeriveInput): boolean {
  return node.type === "Program";
}

export function syntaxOf(owner: DeriveInput): Syntax {
  if (!syntaxes.has(owner))
    syntaxes.set(owner, new Syntax(isModule(owner) ? owner.node : (owner.node as t.ClassDeclaration).body));
  return syntaxes.get(owner)!;
}

/** What the code of a class does with its fields. */
export function originsIn(owner: DeriveInput, cx: Context): Origins {
  if (!origins.has(owner)) origins.set(owner, new Origins(syntaxOf(owner), cx));
  return origins.get(owner)!;
}

/** A class's own constructor, if it has one with a body. */
export function constructorOf(owner: DeriveInput): t.ClassMethod | undefined {
  return owner.members.find(({ kind, node }) => kind === "constructor" && "body" in node)?.node as t.ClassMethod;
}

/** The name in `this.name` or `super.name`. */
export function ownName(node: t.Node): string | undefined {
  const type = isMember(node) && bare(node.object).type;
  return type === "ThisExpression" || type === "Super" ? memberName(node) : undefined;
}

const assigned = new WeakMap<DeriveInput, ReadonlySet<string | undefined>>();

/** Whether a class's constructor has `this.field = …`. One that cannot be read is taken to. */
export function isAssignedInConstructor({ name, node }: Field, owner: DeriveInput): boolean {
  if (owner.ambient) return true;
  const own = constructorOf(owner);
  if (!own || ("definite" in node && node.definite)) return false;
  if (!assigned.has(owner)) {
    const nodes = syntaxOf(owner).within(own);
    const names = nodes.map((each) =>
      each.type === "AssignmentExpression" && each.operator === "=" ? ownName(each.left) : undefined,
    );
    assigned.set(owner, new Set(names));
  }
  return assigned.get(owner)!.has(name);
}

/** Whether one of a class's `#private` instance members names the class. */
export function isNamedInPrivate(owner: DeriveInput): boolean {
  const hidden = owner.members.filter((member) => member.name[0] === "#" && !member.static);
  if (hidden.length === 0) return false;
  const syntax = syntaxOf(owner);
  return syntax.free.some((id) => id.name === owner.name && hidden.some(({ node }) => node === syntax.memberOf(id)));
}

const accessorMakers = new WeakMap<DeriveInput, boolean>();

/** Whether a class, or something of its module that it names, makes an object with a getter or a setter, which a type need not show. */
export function makesAccessors(owner: DeriveInput, cx: Context): boolean {
  if (!accessorMakers.has(owner)) {
    const syntax = syntaxOf(owner);
    const named = new Set(syntax.free.flatMap(({ name }) => cx.lookUp(name)?.node ?? []));
    const nodes = [
      syntax.nodes,
      ...[...named].map((node) => (node.type === "ClassDeclaration" ? [] : syntax.within(node))),
    ];
    accessorMakers.set(
      owner,
      nodes.flat().some((node) => node.type === "ObjectMethod" && node.kind !== "method"),
    );
  }
  return accessorMakers.get(owner)!;
}

const OWN_DECORATORS = new Set<string | undefined>([
  "derive",
  "vmstate",
  "migrationState",
  "objectType",
  "serde",
  "repr",
]);

/** Whether all of a class's decorators are erased. Another may replace the class. */
export function hasOnlyOwnDecorators({ node }: DeriveInput): boolean {
  return ((node as t.ClassDeclaration).decorators ?? []).every(({ expression }) => {
    const callee = isCall(expression) ? expression.callee : expression;
    return OWN_DECORATORS.has(callee.type === "Identifier" ? callee.name : memberName(callee));
  });
}

/** Whether a derive may write a constructor for a class, or code for its own. Only some of qderive's are known not to. */
export function mayGainConstructor(owner: DeriveInput, cx: Context): boolean {
  const named = ((owner.node as t.ClassDeclaration).decorators ?? []).flatMap(({ expression }) =>
    isCall(expression) ? expression.arguments.filter((each) => each.type !== "ObjectExpression") : [],
  );
  const isOurs = (node: t.Node): boolean => node.type === "Identifier" && cx.lookUp(node.name)?.from === "qderive";
  return named.length === 0 || !named.every(isOurs) || owner.provides("Bitfield") || owner.provides("Wrapper");
}
