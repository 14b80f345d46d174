// Tells from its syntax whether a generic type computes with its arguments, which only the checker can follow.

import type * as t from "@babel/types";
import type { Declaration } from "../input/declaration.js";
import { nodesIn } from "../source/nodes.js";
import { isTypeNode } from "../source/scope.js";
import { pathOf } from "./resolve-name.js";
import type { Resolvers } from "./resolvers.js";

const COMPUTING =
  /^(?:TSConditionalType|TSMappedType|TSIndexedAccessType|TSTemplateLiteralType|TemplateLiteral|TSRestType)$/;

/** The standard library's types that are worked out from others. */
export const UTILITY_TYPES =
  /^(?:Partial|Required|Pick|Omit|Exclude|Extract|NoInfer|Awaited|ReturnType|InstanceType|(?:Constructor)?Parameters|PropertyKey|(?:Upper|Lower)case|(?:C|Unc)apitalize)$/;
/** Those that the resolver follows where their arguments are object types, which is what a generic's argument mostly is. */
const FOLLOWED = /^(?:Partial|Required|Pick|Omit)$/;

/** Each node of the types in a node. A function's type is not looked into, since nothing reads it. */
export function typeNodesIn(root: t.Node): t.Node[] {
  return nodesIn(root, (node) => !/Method|Function/.test(node.type));
}

export function computesWithArguments(root: Declaration, analysis: Resolvers<Declaration>): boolean {
  const reached = new Set([root]);
  for (const { node, binding, kind } of reached) {
    // A class stays the resolver's, as its members and its derives have to be known.
    for (const each of kind === "class" ? [] : typeNodesIn(node)) {
      if (COMPUTING.test(each.type)) return true;
      const name =
        each.type === "TSTypeReference"
          ? each.typeName
          : each.type === "TSExpressionWithTypeArguments"
            ? each.expression
            : undefined;
      const path = name && (each as t.TSTypeReference).typeParameters && pathOf(name);
      const entity = path && analysis.names.resolve(path, binding.scope, "type");
      if (entity && entity.kind === "global" && UTILITY_TYPES.test(entity.name) && !FOLLOWED.test(entity.name))
        return true;
      if (entity && entity.kind === "local" && isTypeNode(entity.node)) reached.add(analysis.declarationOf(entity));
    }
  }
  return false;
}

/** Whether some file has a `declare module` with an interface of this name. */
export function isAugmented({ name, binding }: Declaration, { project }: Resolvers<Declaration>): boolean {
  const { source } = binding.scope.module;
  if (binding.scope.module.builtin || binding.scope.module.exportedNameOf(binding) === undefined) return false;
  const declares = (statement: t.Statement): boolean =>
    statement.type === "TSModuleDeclaration" &&
    statement.id.type === "StringLiteral" &&
    nodesIn(statement).some((node) => node.type === "TSInterfaceDeclaration" && node.id.name === name);
  // Packages add to one another, and never to the project's own files.
  const inPackages = binding.scope.module.ambient ? project.others("augmenting", "all") : [];
  return [...project.augmenting, ...inPackages].some(
    (path) =>
      path !== source.fileName &&
      new RegExp(`\\binterface\\s+${name.replaceAll("$", "\\$")}(?![\\w$])`).test(
        (path.includes("/node_modules/") ? project.inputs : project).read(path) ?? "",
      ) &&
      project.moduleAt(path).program.body.some(declares),
  );
}

/** Whether a file of the project may declare a global of this name. */
export function mayBeOwnGlobal(name: string, { project }: Resolvers<Declaration>): boolean {
  const [first] = name.split(".");
  const declares = (node: t.Node): boolean =>
    /^(?:TS\w+|Class)Declaration$/.test(node.type) && (node as t.ClassDeclaration).id?.name === first;
  return project
    .others("globals")
    .some((path) => project.read(path)?.includes(first!) && nodesIn(project.moduleAt(path).program).some(declares));
}
