// Writes a type as the user did, with each name in it changed to one that means the same where the code will stand.

import type * as t from "@babel/types";
import type { TypeShape } from "../../macro/input.js";
import { raw } from "../../quote/quote.js";
import type { Tokens } from "../../quote/tokens.js";
import { builtinName, pathOf } from "../resolve/resolve-name.js";
import { SCALARS, type ScalarName } from "../../macro/scalars.js";
import { childrenOf, nodesIn } from "../source/nodes.js";
import { isTypeNode } from "../source/scope.js";
import type { DeclarationNamer } from "./name-declaration.js";

/** `undefined` where the type was not written anywhere, or has a name that cannot be reached. `inner` writes a part by its shape. */
export function respell(
  shape: TypeShape,
  namer: DeclarationNamer,
  global: (name: string) => Tokens,
  inner: (part: TypeShape) => Tokens,
): Tokens | undefined {
  const { types, names } = namer.analysis;
  const spelling = types.spellings.get(shape);
  if (!spelling || "print" in spelling) {
    const printed = spelling?.print();
    return printed === undefined ? undefined : raw(printed);
  }
  const { node: root, site } = spelling;
  if (!root.type.startsWith("TS") || root.type === "TSExpressionWithTypeArguments") return undefined;
  const { module } = site.scope;
  const { text } = module.source;
  const all = nodesIn(root);
  const bound = new Set(all.flatMap((node) => (node.type === "TSTypeParameter" ? node.name : [])));
  const isSame = (name: t.Node): boolean => {
    const [first] = pathOf(name) ?? [];
    return first !== undefined && site.scope.lookUp(first, "value") === namer.scope.lookUp(first, "value");
  };

  function reference(node: t.TSTypeReference): string | undefined {
    const path = pathOf(node.typeName)!;
    const list = node.typeParameters ? spell(node.typeParameters) : "";
    if (list === undefined || bound.has(path[0]!)) return list === undefined ? list : path.join(".") + list;
    const given = path.length === 1 ? site.parameters?.get(path[0]!) : undefined;
    const entity = given ? undefined : names.resolve(path, site.scope, "type");
    if (entity?.kind === "global")
      return [String(global(entity.name.split(".")[0]!)), ...entity.name.split(".").slice(1)].join(".") + list;
    const scalar = entity && builtinName(entity);
    if (scalar && Object.hasOwn(SCALARS, scalar)) return String(namer.scalar(scalar as ScalarName));
    const name =
      entity?.kind === "local" && isTypeNode(entity.node) && namer.asType(namer.analysis.declarationOf(entity));
    if (name) return String(name) + list;
    if (entity?.kind === "missing" && module === namer.scope.module) return path.join(".") + list;
    // What has no name here is written out, unless it depends on a name that the type itself binds.
    const isOpen = nodesIn(node).some((each) => each.type === "Identifier" && bound.has(each.name));
    if (node === root || isOpen) return undefined;
    const code = String(inner(given ?? types.resolve(node, site)));
    return /^[\w$.]+$/.test(code) ? code : `(${code})`;
  }

  function spell(node: t.Node): string | undefined {
    if (node.type === "TSTypeReference") return reference(node);
    const value =
      node.type === "TSTypeQuery"
        ? node.exprName
        : "computed" in node && node.computed && "key" in node
          ? node.key
          : undefined;
    if (value && value.type !== "StringLiteral" && value.type !== "TSImportType" && !isSame(value)) return undefined;
    if (node.type === "TSImportType" && module !== namer.scope.module && node.argument.value.startsWith("."))
      return undefined;
    if (node.type === "TSThisType") return undefined;
    let [code, done] = ["", node.start!];
    for (const child of childrenOf(node).sort((a, b) => a.start! - b.start!)) {
      const part = child.start! < done ? "" : spell(child);
      if (part === undefined) return undefined;
      code += text.slice(done, child.start!) + part;
      done = Math.max(done, child.end!);
    }
    return code + text.slice(done, node.end!);
  }

  const code = spell(root);
  return code === undefined ? undefined : raw(code);
}
