import type * as t from "@babel/types";
import type { Layout } from "../../quote/print.js";
import { quote } from "../../quote/quote.js";
import type { Span } from "../../quote/token.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Module } from "../source/scope.js";
import type { Edits } from "./edits.js";
import { pastLineComment } from "./layout.js";

function isImport({ type }: t.Node): boolean {
  return type === "ImportDeclaration" || type === "TSImportEqualsDeclaration";
}

/** Whether a file imports values only as CommonJS does. */
export function usesRequire({ program }: Module): boolean {
  const values = program.body.filter((each) => isImport(each) && "importKind" in each && each.importKind !== "type");
  return (
    values.length > 0 &&
    values.every(
      (each) => each.type === "TSImportEqualsDeclaration" && each.moduleReference.type === "TSExternalModuleReference",
    )
  );
}

/** Adds statements after a file's leading imports: below its shebang, directives and pragmas, and above all of its code. */
export function addPreamble(
  { program, source }: Module,
  statements: readonly Tokens[],
  removed: ReadonlySet<t.Node>,
  edits: Edits,
  layout: Layout,
  cause: Span,
): void {
  const isStillAModule = program.body.some(
    (each) => !removed.has(each) && (isImport(each) || /Export/.test(each.type)),
  );
  const all = removed.size > 0 && !isStillAModule && statements.length === 0 ? [quote`export {};`] : statements;
  if (all.length === 0) return;
  const code = {
    tokens: quote`
      #(${all})*`.list,
    cause,
    layout,
  };

  const firstOther = program.body.findIndex((each) => !isImport(each));
  const lastImport = program.body.at(firstOther < 0 ? -1 : firstOther - 1);
  if (firstOther !== 0 && lastImport) {
    if (removed.has(lastImport)) edits.insert(lastImport.start!, code, layout.lineEnd);
    else edits.insert(pastLineComment(source.text, lastImport.end!), layout.lineEnd, code);
    return;
  }
  const first = program.body[0]!;
  const comment = first.leadingComments?.at(-1);
  const isItsOwn = comment?.type === "CommentBlock" && !/@jsx|@ts-nocheck/.test(comment.value);
  edits.insert(isItsOwn ? comment.start! : first.start!, code, layout.lineEnd + layout.lineEnd);
}
