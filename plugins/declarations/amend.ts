// Adds what macros generate to a declaration file that a compiler made without them.

import type * as t from "@babel/types";
import { ParsedModule } from "../engine/source/module.js";
import type { ExpandResult } from "../expand.js";
import type { Source } from "../quote/token.js";
import { Additions } from "./additions.js";
import { indent, Prelude } from "./names.js";
import { asClassMember, keyNameOf } from "./signatures.js";

/** The declarations of `source`, with each generated member and item that they lack. */
export function amendDeclarations(declarations: Source, source: Source, result: ExpandResult): string {
  const { scope, exports } = new ParsedModule(declarations);
  const additions = new Additions(source, result);
  const taken = new Set([
    ...(declarations.text.match(/[\p{ID_Continue}$]+/gu) ?? []),
    ...additions.expanded.exports.keys(),
  ]);
  const prelude = new Prelude(declarations.fileName, taken);
  const { extensions, items } = additions.read(prelude, ({ name }) => scope.own(name).length > 0);

  let { text } = declarations;
  const insertions = extensions.flatMap(({ name, node, members }) => {
    const owner = scope.own(name).find((each) => each.node.type === node.type)?.node as t.ClassDeclaration | undefined;
    const missing = members.filter(
      (member) =>
        !owner?.body.body.some(
          (each) => keyNameOf(each) === member.name && ((each as t.ClassProperty).static === true) === member.static,
        ),
    );
    return owner && missing.length > 0
      ? { at: owner.body.end! - 1, code: `${indent(missing.map(asClassMember).join("\n"))}\n` }
      : [];
  });
  const added = items.flatMap(({ names, doc, text: item }) => {
    const isType = /^(?:interface|type) /.test(item);
    if (scope.lookUp(names[0]!, isType ? "type" : "value")) return [];
    // A name that is in an export list already is exported with all of its meanings.
    const isListed =
      exports.has(names[0]!) &&
      scope.own(names[0]!).some((each) => each.kind === "local" && each.statement === each.node);
    return `${doc}${isListed ? "" : "export "}${isType ? "" : "declare "}${item}`;
  });
  if (insertions.length + added.length === 0) return text;
  for (const { at, code } of insertions.sort((a, b) => b.at - a.at)) text = text.slice(0, at) + code + text.slice(at);
  return [
    text.replace(/^\/\/# sourceMappingURL=.*/m, ""),
    prelude.textFor([text, ...added].join("\n")),
    ...added,
    "export {};\n",
  ].join("\n");
}
