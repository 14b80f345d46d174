import type * as t from "@babel/types";
import type { Generics } from "../../macro/input.js";
import { ident } from "../../quote/names.js";
import { quote } from "../../quote/quote.js";

export function typeParametersOf(node: t.Node): readonly t.TSTypeParameter[] {
  const { typeParameters: list } = node as { typeParameters?: t.Node | null };
  return list?.type === "TSTypeParameterDeclaration" ? list.params : [];
}

export function genericsOf(node: t.Node): Generics {
  const typeParameters = typeParametersOf(node);
  const names = typeParameters.map(({ name }) => name);
  if (names.length === 0) return { names, declarations: [], parameters: quote``, arguments: quote`` };
  // Without `const`, `in` and `out`, each of which only some declarations allow.
  const declared = typeParameters.map(
    (each) => quote`${ident(each.name)} #(extends ${each.constraint ?? undefined})? #(= ${each.default ?? undefined})?`,
  );
  return {
    names,
    declarations: declared,
    parameters: quote`<#(${declared}),*>`,
    arguments: quote`<#(${names.map((name) => ident(name))}),*>`,
  };
}
