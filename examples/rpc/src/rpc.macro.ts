import {
  defineAttribute,
  defineDerive,
  isIdentifier,
  quote,
  type Context,
  type Method,
  type Tokens,
} from "qderive/macro";

const PACKAGE = "qderive-example-rpc";

export const rpc = defineAttribute("rpc", {
  on: "method",
  options: {
    /** The method's name in a request. */
    name: "string",
  },
  required: ["name"],
});

/** Writes `Name.client(transport)` and `Name.server(service)` for an interface whose methods give promises. */
export const Rpc = defineDerive({
  name: "Rpc",
  on: ["interface"],
  attributes: [rpc],
  expand(input, cx) {
    const names = input.methods.map(({ name }) => name);
    for (const field of input.type.kind === "object" ? input.type.fields : [])
      if (!names.includes(field.name)) cx.error(field, `\`${field.name}\` is no method of \`${input.name}\` itself.`);
    if (input.generics.names.length > 0) cx.error(input, "A service cannot be generic.");
    const parts = input.methods.flatMap((method, at) => {
      const isPlain = names.indexOf(method.name) === at && method.generics.names.length === 0 && !method.optional;
      if (!isPlain) cx.error(method, "A remote method cannot be overloaded, generic or optional.");
      return (isPlain && partsOf(method, cx)) || [];
    });
    const transport = cx.importType(PACKAGE, "Transport");
    return {
      statics: quote`
        client(transport: ${transport}): ${input.ident} {
          return {
            #(${parts.map(({ client }) => client)},)*
          };
        }

        server(service: ${input.ident}): ${transport} {
          return ${cx.import(PACKAGE, "serve")}([
            #(${parts.map(({ server }) => server)},)*
          ]);
        }`,
      items: quote`
        #(${parts.map(({ items }) => items)})*`,
    };
  },
});

/** A method's arguments and its result each get a type, and the built-in derives do the rest. */
function partsOf(method: Method, cx: Context): Record<"items" | "client" | "server", Tokens> | undefined {
  const { key, parameters, returns } = method;
  const result = returns.kind === "unknown" && returns.globalName === "Promise" && returns.typeArguments?.[0];
  if (!result) return void cx.error(method, "A remote method has to give a promise.", { help: "write `Promise<…>`." });

  const [request, response] = [cx.fresh(`${method.name}Request`), cx.fresh(`${method.name}Response`)];
  const procedure = cx.fresh(`${method.name}Procedure`);
  const locals = parameters.map(({ name }) => cx.fresh(isIdentifier(name) ? `${name}Argument` : "argument"));
  const keys = parameters.map(({ name }, at) => (isIdentifier(name) ? name : String(at)));
  const marks = parameters.map(({ optional }) => (optional ? quote`?` : undefined));
  const dots = parameters.map(({ rest }) => (rest ? quote`...` : undefined));
  const isVoid = result.kind === "undefined";
  const sent = quote`${cx.import(PACKAGE, "call")}(transport, ${procedure}, { #(${keys}: ${locals}),* })`;
  const run = quote`await service[${method.name}](#(${dots}given[${keys}]),*)`;
  return {
    items: quote`
      /** @derive(Serialize, Deserialize) */
      interface ${request} { #(${keys}${marks}: ${parameters.map(({ type }) => cx.nameType(type))});* }

      /** @derive(Serialize, Deserialize) */
      interface ${response} { #(value: ${isVoid ? undefined : cx.nameType(result)})? }

      const ${procedure} = { name: ${method.options(rpc)?.name ?? method.name}, request: ${request}, response: ${response} };`,
    client: quote`${key}: async (#(${dots}${locals}),*) => ${isVoid ? quote`void (await ${sent})` : quote`(await ${sent}).value`}`,
    server: quote`${cx.import(PACKAGE, "handle")}(${procedure}, async (#(${parameters.length > 0 ? quote`given` : undefined})?) => ${isVoid ? quote`(${run}, {})` : quote`({ value: ${run} })`})`,
  };
}
