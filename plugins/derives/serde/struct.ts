import { quote, quoteSpanned, type ObjectShape, type Tokens } from "../../macro/api.js";
import type { SerdeOptions } from "./attribute.js";
import { Unsupported, type Planner } from "./coder.js";
import { Fields } from "./fields.js";
import { entryConverter, keyCheck } from "./inline.js";
import { keysOf, membersOf } from "./members.js";

/** The statements that convert a plain object. */
export function structBody(
  { fields: all, indexes = [] }: ObjectShape,
  options: SerdeOptions,
  returns: Tokens,
  planner: Planner,
): Tokens {
  const { words, cx } = planner;
  const { depth, dict, source, result } = words.names;
  // An optional key that is a symbol is a brand, which no value has.
  const declared = all.filter(({ computed, optional }) => !(computed && optional));
  const members = membersOf(declared, options);
  const fields = new Fields(planner, members, quote`${depth} + 1`);
  fields.checkNames();
  const computed = declared.find((field) => field.computed);
  if (computed) throw new Unsupported(`it has the computed key \`${computed.name}\``);
  const check = words.dictOfValue();
  const open = (name: Tokens, rest: Tokens): Tokens => quote`
    ${rest.mentions(String(name)) ? quote`const ${name} = ${check};` : quote`${check};`}
    ${rest}`;

  const others = (from: Tokens, into: Tokens, taken: readonly string[]): Tokens[] => {
    const entries = indexes.map(
      ({ key: name, value: type }) => quote`[#(${[entryConverter(planner, type), keyCheck(planner, name)]}),*]`,
    );
    const call = quote`${words.helper("copyOthers")}(${from}, ${into}, [#(${taken}),*], ${depth} + 1, [#(${entries}),*]);`;
    return entries.length > 0 ? [call] : [];
  };
  // A key that is one field's in the program and another's in the JSON is neither side's to copy.
  const taken = [...new Set([...(keysOf(members) ?? []), ...members.map(({ field }) => field.name)])];

  if (!planner.reading) {
    const writes = members
      .flatMap((member) => fields.write(member, words.get(source, member.field.name)))
      .concat(others(source, dict, taken));
    if (options.qapi)
      writes.push(
        quote`${words.helper("otherArguments")}(${source}, ${dict}, [#(${members.map(({ field }) => field.name)}),*], ${depth} + 1);`,
      );
    const start = quote`const ${dict}: ${cx.importType("qderive", "QDict")} = {};`;
    return open(
      source,
      writes.length > 0 ? words.inside([start, ...writes, quote`return ${dict};`]) : quote`return {};`,
    );
  }

  const entries: Tokens[] = [];
  const assignments: Tokens[] = [];
  for (const member of members) {
    const { field } = member;
    const reading = fields.read(member, false);
    if (reading?.test)
      assignments.push(quoteSpanned(field)`if (${reading.test}) ${words.set(result, field.name, reading.value)}`);
    else if (reading && options.qapi)
      entries.push(
        quoteSpanned(
          field,
        )`${field.key}: ${words.helper("absent")}(${words.get(dict, member.name)}) ?? ${reading.value}`,
      );
    else if (reading) entries.push(quoteSpanned(field)`${field.key}: ${reading.value}`);
    // A field that is `T | undefined` has its key either way.
    if (!field.optional && member.optional && (!reading || reading.test)) entries.push(quote`${field.key}: undefined`);
  }
  const literal = quote`{
    #(${entries},)*
  }`;
  const statements = [
    ...(options.denyUnknownFields && indexes.length === 0 ? [fields.denyUnknown()] : []),
    quote`const ${result}: ${words.type("Data")} = ${entries.length > 0 ? literal : quote`{}`};`,
    ...assignments,
    ...others(dict, result, taken),
    quote`return ${result} as unknown as ${returns};`,
  ];
  return open(dict, words.inside(statements));
}
