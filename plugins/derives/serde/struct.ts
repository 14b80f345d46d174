import { quote, quoteSpanned, type Field, type Tokens } from "../../macro/api.js";
import type { SerdeOptions } from "./attribute.js";
import { Unsupported } from "./coder.js";
import { Fields } from "./fields.js";
import { membersOf } from "./members.js";
import type { Planner } from "./planner.js";

/** The statements that convert a plain object. */
export function structBody(
  declared: readonly Field[],
  options: SerdeOptions,
  returns: Tokens,
  planner: Planner,
): Tokens {
  const { words, cx } = planner;
  const { value, key, depth, dict, source, result } = words.names;
  const members = membersOf(declared, options);
  const fields = new Fields(planner, members, quote`${depth} + 1`);
  fields.checkNames();
  const computed = declared.find((field) => field.computed);
  if (computed) throw new Unsupported(`it has the computed key \`${computed.name}\``);
  const check = quote`${words.helper("asDict")}(${value}, ${key}, ${depth})`;
  const open = (name: Tokens, rest: Tokens): Tokens => quote`
    ${rest.mentions(String(name)) ? quote`const ${name} = ${check};` : quote`${check};`}
    ${rest}`;

  if (!planner.reading) {
    const writes = members.flatMap((member) => fields.write(member, words.get(source, member.field.name)));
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
    else if (reading) entries.push(quoteSpanned(field)`${field.key}: ${reading.value}`);
    // A field that is `T | undefined` has its key either way.
    if (!field.optional && member.optional && (!reading || reading.test)) entries.push(quote`${field.key}: undefined`);
  }
  const literal = quote`{
    #(${entries},)*
  }`;
  const statements = [
    ...(options.denyUnknownFields ? [fields.denyUnknown()] : []),
    quote`const ${result}: ${words.type("Data")} = ${entries.length > 0 ? literal : quote`{}`};`,
    ...assignments,
    quote`return ${result} as unknown as ${returns};`,
  ];
  return open(dict, words.inside(statements));
}
