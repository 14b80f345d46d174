// All that a derive may use. The built-in derives import this file and nothing else of the compiler.

export { docComment } from "../quote/comment.js";
export { QuoteError } from "../quote/error.js";
export { ident, isIdentifier, propertyKey } from "../quote/names.js";
export {
  literal,
  quote,
  quoteSpanned,
  raw,
  uncheckedCopy,
  type Quotable,
  type QuoteTag,
  type Spanned,
} from "../quote/quote.js";
export type { Span } from "../quote/token.js";
export type { ToTokens, Tokens } from "../quote/tokens.js";
export { defineAttribute } from "./attribute.js";
export type {
  Attribute,
  AttributeUse,
  BuiltinAttribute,
  OptionSpec,
  OptionSpecs,
  Options,
  Requiring,
} from "./attribute.js";
export { defineMacro, type CallMacro, type MacroCall } from "./call.js";
export { defineDecorator, type Decorator, type Item } from "./decorator.js";
export { defineDerive } from "./derive.js";
export type { Context, Derive, ErrorDetails, Expansion, Insertion, NameInfo, Replacement } from "./derive.js";
export type {
  Attributed,
  ClassShape,
  DeclarationKind,
  DeriveInput,
  Field,
  Generics,
  IndexSignature,
  Member,
  Method,
  MethodParameter,
  ObjectShape,
  Parameter,
  Reference,
  TypeShape,
  Variant,
} from "./input.js";
export { builtin } from "./model/builtin.js";
export { descendsFrom, isDescribed, savedValueOf, type SavedValue } from "./model/classes.js";
export { constructionOf, fieldFor, type Construction } from "./model/construction.js";
export { Definitions, EndlessType, type Definition } from "./model/definitions.js";
export { fieldsOf, isFunctionField, levelsOf, storedFields, type Level } from "./model/fields.js";
export { STRING_FORMATS, type StringFormat } from "./model/formats.js";
export { lower, textClassOf } from "./model/lower.js";
export type { Lowered, LoweredCase, LoweredField } from "./model/lowered.js";
export { discriminate, type Discriminant } from "./model/order-cases.js";
export { casesOf, tagOf, testOf, type Case } from "./model/unions.js";
export { isFlagsEnum, repr, reprOf, valuesOf } from "./model/values.js";
export { partsOf, walkType, type Part, type Visit } from "./model/walk.js";
export { SCALARS, type ScalarInfo } from "./scalars.js";
export type { Constant, ScalarName } from "./scalars.js";
export { classChain, describeType, splitNullish, withUndefined } from "./type-shape.js";
/** @internal */
export type { ModuleExpansion, ModuleInput, ModuleMacro, Variable } from "./module.js";
