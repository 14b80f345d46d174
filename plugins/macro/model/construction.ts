// How an instance of a class is made.

import type { DeriveInput, Field, Parameter, TypeShape } from "../input.js";
import { classChain } from "../type-shape.js";
import { fieldsOf } from "./fields.js";

export interface Construction {
  /** The class whose constructor is called, if one of the hierarchy has a constructor. */
  readonly owner: DeriveInput | undefined;
  /** Each parameter, with the field of its name. A `#` or a `_` in front does not count. */
  readonly parameters: readonly (Parameter & { readonly field: Field | undefined })[];
  /** How many of them a call has to give. */
  readonly required: number;
}

export function constructionOf(type: TypeShape): Construction {
  const owner = classChain(type).find(({ declaration }) => declaration.parameters)?.declaration;
  const fields = owner?.parameters?.length ? fieldsOf(type) : [];
  const parameters = (owner?.parameters ?? []).map(({ name, type: shape, optional, span }) => ({
    name,
    type: shape,
    optional,
    span,
    field: fieldFor(name, fields),
  }));
  return { owner, parameters, required: parameters.findLastIndex(({ optional }) => !optional) + 1 };
}

/** The field that a parameter, or a property of an object of options, stands for. */
export function fieldFor(parameter: string, fields: readonly Field[]): Field | undefined {
  return (
    fields.find(({ name }) => name === parameter) ??
    fields.find(({ name }) => name.replace(/^[#_]/, "") === parameter.replace(/^_/, ""))
  );
}
