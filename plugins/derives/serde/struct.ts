import {
  ident,
  propertyKey,
  quote,
  quoteSpanned,
  type IndexSignature,
  type ObjectShape,
  type Tokens,
} from "../../macro/api.js";
import type { SerdeOptions } from "./attribute.js";
import { SELF_REPORTING, Unsupported, type Printer } from "./coder.js";
import { Fields } from "./fields.js";
import { entryConverter, keyCheck } from "./inline.js";
import { isClosed, keysOf, membersOfObject, type Member } from "./members.js";

/** The statements that convert a plain object. */
export function structBody(type: ObjectShape, options: SerdeOptions, returns: Tokens, printer: Printer): Tokens {
  const { words, cx } = printer;
  const { depth, dict, source, result } = words.names;
  const { indexes = [] } = type;
  const members = membersOfObject(type, options);
  const fields = new Fields(printer, members, quote`${depth} + 1`);
  fields.checkNames();
  const computed = members.find(({ field }) => field.computed)?.field;
  if (computed) throw new Unsupported(`it has the computed key \`${computed.name}\``);
  const check = words.dictOfValue();
  const open = (name: Tokens, rest: Tokens): Tokens => quote`
    ${rest.mentions(String(name)) ? quote`const ${name} = ${check};` : quote`${words.helper("asDict")}(${words.names.value}, ${words.names.key}, ${depth});`}
    ${rest}`;

  const others = (from: Tokens, into: Tokens): Tokens[] =>
    copyOthers(printer, indexes, members, [from, into, quote`${depth} + 1`]);

  if (!printer.reading) {
    const writes = members
      .flatMap((member) => fields.write(member, words.get(source, member.field.name)))
      .concat(others(source, dict));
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

  const tests = new Map(
    options.qapi ? [] : members.flatMap((each) => (fields.testOf(each) ? [[each, fields.testOf(each)!] as const] : [])),
  );
  const variables = new Map([...tests.keys()].map((each, at) => [each, variableFor(each, at, printer)]));
  const pattern = quote`{ #(${[...variables].map(([{ name }, variable]) => quote`${propertyKey(name)}: ${variable}`)}),* }`;
  const isFlat = tests.size === members.length && tests.size > 0 && indexes.length === 0 && !isClosed(type, options);

  const entries: Tokens[] = [];
  const assignments: Tokens[] = [];
  for (const member of members) {
    const { field } = member;
    const reading = fields.read(member, false, isFlat ? undefined : variables.get(member));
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
    ...(isClosed(type, options) ? [fields.denyUnknown()] : []),
    ...(tests.size > 0 && !isFlat ? [quote`const ${pattern} = ${dict};`] : []),
    quote`const ${result}: ${words.type("Data")} = ${entries.length > 0 ? literal : quote`{}`};`,
    ...assignments,
    ...others(dict, result),
    quote`return ${result} #(as unknown as ${isFlat ? undefined : returns})?;`,
  ];
  const checked = open(dict, words.inside(statements));
  if (!isFlat) return checked;

  // A struct of primitives is one test and one literal, small enough to be inlined. What fails the test is looked at apart.
  const conditions = members.map((each) => {
    const [variable, test] = [variables.get(each)!, tests.get(each)!];
    return each.optional ? quote`${variable} === undefined || ${test(variable)}` : test(variable);
  });
  const { value, key } = words.names;
  const body = quote`
    if (${words.isPlainDict()}) {
      const ${pattern} = ${value} as ${words.type("Data")};
      if (#(${conditions}) && *) {
        ${flatResult(members, variables, returns, printer)}
      }
    }
    return ${words.helper("member")}(${printer.hoist("check", checked)}, ${value}, ${key}, ${depth}) as ${returns};`;
  SELF_REPORTING.add(body);
  return body;
}

/** A variable is named after its field. The prefix keeps it from hiding a helper, or a name in a user's expression. */
function variableFor({ field: { name } }: Member, at: number, { cx }: Printer): Tokens {
  const text = `$${/^[a-zA-Z]\w*$/.test(name) ? name : at}`;
  return String(cx.global(text)) === text ? ident(text) : cx.fresh(text);
}

/** The statements that make a struct of its variables. An optional field that is absent gets no key. */
function flatResult(
  members: readonly Member[],
  variables: ReadonlyMap<Member, Tokens>,
  returns: Tokens,
  { words }: Printer,
): Tokens {
  const { result } = words.names;
  const literalOf = (list: readonly Member[]): Tokens =>
    quote`{ #(${list.map((each) => quote`${each.field.key}: ${variables.get(each)}`)}),* }`;
  const always = members.filter(({ field }) => !field.optional);
  const [first, second] = members.filter(({ field }) => field.optional);
  if (!first) return quote`return ${literalOf(always)} as unknown as ${returns};`;
  if (!second)
    return quote`return (${variables.get(first)} === undefined ? ${literalOf(always)} : ${literalOf([...always, first])}) as unknown as ${returns};`;
  const assignments = members.flatMap((each) =>
    each.field.optional
      ? quote`if (${variables.get(each)} !== undefined) ${words.set(result, each.field.name, variables.get(each)!)}`
      : [],
  );
  return quote`
    const ${result}: ${words.type("Data")} = ${literalOf(always)};
    #(${assignments})*
    return ${result} as unknown as ${returns};`;
}

/** The statement that converts the members that only an index signature has, if there is one. `extra` has further keys to leave. */
export function copyOthers(
  printer: Printer,
  indexes: readonly IndexSignature[],
  members: readonly Member[],
  [from, into, depth]: readonly [from: Tokens, into: Tokens, depth: Tokens],
  extra: readonly string[] = [],
): Tokens[] {
  if (indexes.length === 0) return [];
  // A key that is one field's in the program and another's in the JSON is neither side's to copy.
  const taken = [...new Set([...(keysOf(members) ?? []), ...members.map(({ field }) => field.name), ...extra])];
  const entries = indexes.map(
    ({ key, value }) => quote`[#(${[entryConverter(printer, value), keyCheck(printer, key)]}),*]`,
  );
  return [
    quote`${printer.words.helper("copyOthers")}(${from}, ${into}, [#(${taken}),*], ${depth}, [#(${entries}),*]);`,
  ];
}
