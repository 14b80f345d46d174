import {
  classChain,
  defineDerive,
  describeType,
  isFunctionField,
  lower,
  quote,
  quoteSpanned,
} from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Field, Lowered, Tokens } from "../../macro/api.js";
import { hasDerive, subjectOf } from "../subject.js";
import { clone, CLONE, copyWholeStruct } from "./clone-code.js";
import { cloneBody, inheritsConstruction, inOrderOfCreation, notingOfFunctions } from "./clone-construction.js";
import { TraitPrinter } from "./printer.js";
import { isClosed, isPrimitive, typesIn } from "../analysis/reach.js";
import { eachField, hasContents, isStruct, othersOf } from "./whole.js";

export const Clone: Derive = defineDerive({
  name: "Clone",
  provides: ["Clone"],
  on: ["class", "interface", "alias"],
  attributes: [clone],
  needsChecker: false,
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, Clone, "cloneFrom", cx);
  for (const field of subject.fields) checkCloneable(field, cx);
  const printer = new TraitPrinter(CLONE, input, cx);
  const { source, value } = printer.names;
  if (input.kind !== "class") {
    const type = lower(input.type);
    const name =
      type.kind === "struct" && isStruct(type)
        ? printer.hoist(
            `${input.name} fields`,
            quote`(${value}: unknown): unknown {
            ${copyWholeStruct(type, printer)}
          }`,
          )
        : printer.nameFor(type, input.name, true);
    const whole = name ? printer.inside([value], name) : quote`${printer.general}(${value})`;
    // What cannot hold itself needs no count of the depth, and a plain call can be inlined.
    const inner = name && isClosed(type) ? quote`${name}(${value}) as ${subject.type}` : undefined;
    const statics = quote`clone${input.generics.parameters}(${value}: ${subject.type}): ${subject.type} {
      return ${inner ? quote`${printer.helper("isCloning")}() ? (${inner}) : ${whole}` : whole};
    }`;
    return { statics, items: printer.items };
  }

  const order = new Map(inOrderOfCreation(input).map(({ name }, at) => [name, at]));
  const fields = subject.fields.toSorted((a, b) => order.get(a.name)! - order.get(b.name)!);
  const others = othersOf(printer, source);
  const statements = [
    subject.hasSuper ? quote`super.cloneFrom(${source});` : [],
    hasContents(printer, subject) ? quote`${printer.helper("cloneContents")}(this, ${source});` : [],
    eachField(printer, fields, (field, type) => {
      const target = subject.access(field, quote`this`);
      const copy = copyOf(printer, field, type, subject.access(field, source), target);
      return quoteSpanned(
        field,
      )`${field.readonly || field.optional ? quote`(${target} as unknown)` : target} = ${copy};`;
    }),
    others ? quote`${cx.global("Object")}.assign(this, ${printer.general}(${others}));` : [],
  ].flat();
  const cloneMethod = (): Tokens => quote`
    /** A deep copy. */
    clone(): this {
      ${cloneBody(printer)}
    }`;
  const noting = notingOfFunctions(printer, subject);
  return {
    insertions: noting?.insertions,
    members: quote`
      ${noting?.member}

      ${inheritsConstruction(input) ? undefined : cloneMethod()}

      /** Makes this object a deep copy of \`source\`. */
      cloneFrom(${statements.length > 0 ? source : quote`_source`}: this): void {
        #(${statements})*
      }`,
    items: printer.items,
  };
}

/** `own` is what the field of the copy has so far. */
function copyOf(printer: TraitPrinter, field: Field, type: Lowered, value: Tokens, own: Tokens): Tokens {
  const options = field.options(clone);
  if (options?.with && !options.share) return printer.withs.call(field, options.with, [value]);
  if (isPrimitive(type) || options?.share) return value;
  if (isFunctionField(field))
    return field.parameter ? value : quote`${printer.helper("keepOwnFunction")}(${value}, ${own})`;
  const name = printer.nameFor(type, field.name);
  return name ? printer.inside([value], name) : quote`${printer.general}(${value})`;
}

function checkCloneable(field: Field, cx: Context): void {
  const { share, with: own } = field.options(clone) ?? {};
  if (share && own) {
    cx.error(own, "`share` cannot be used with `with`.", { code: "QD2306", help: "keep one of the two." });
  }
  if (share ?? own) return;
  const lacking = typesIn(lower(field.type), ({ kind }) => kind !== "struct" && kind !== "record").find(
    ({ kind, shape }) =>
      kind === "instance" && !classChain(shape).some(({ declaration }) => hasDerive(declaration, "Clone", "clone")),
  );
  if (!lacking) return;
  cx.error(field, `\`${field.name}\` cannot be cloned: \`${describeType(lacking.shape)}\` does not derive Clone.`, {
    code: "QD2302",
    help: "derive it there. Or add `@clone({ with: (value) => … })` here to make the copy, or `@clone({ share: true })` to copy the reference.",
  });
}
