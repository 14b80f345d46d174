// What generated clients and servers call at run time.

import { fromData, toData, validate, type Deserializer, type Issue, type Serializer } from "qderive";

/** Carries a request's text to a server, and gives back the answer's. A server is one too. */
export type Transport = (request: string) => Promise<string>;

type Both<Value> = Serializer<Value> & Deserializer<Value>;

/** How one method's arguments and its result travel. */
export interface Procedure<Request, Response> {
  readonly name: string;
  readonly request: Both<Request>;
  readonly response: Both<Response>;
}

interface Failure {
  readonly message: string;
  readonly issues?: readonly Issue[];
}

/** The server has refused a call, or the method has thrown. */
export class RpcError extends Error {
  readonly issues: readonly Issue[];

  constructor({ message, issues = [] }: Failure) {
    super(message);
    this.issues = issues;
  }
}

export async function call<Request, Response>(
  transport: Transport,
  { name, request, response }: Procedure<Request, Response>,
  given: Request,
): Promise<Response> {
  const text = await transport(JSON.stringify({ method: name, params: toData(request, given) }));
  const { result, error } = JSON.parse(text) as { result?: unknown; error?: Failure };
  if (error) throw new RpcError(error);
  return fromData(response, result);
}

/** A handler for one method. It is given only arguments that have passed. */
export function handle<Request, Response>(
  { name, request, response }: Procedure<Request, Response>,
  run: (given: Request) => Promise<Response>,
): readonly [name: string, handler: (params: unknown) => Promise<object>] {
  async function handler(params: unknown): Promise<object> {
    const { value, issues } = validate(request, params);
    if (issues) return { error: { message: `The arguments of ${name} are not valid.`, issues } };
    return { result: toData(response, await run(value)) };
  }
  return [name, handler];
}

export function serve(handlers: readonly ReturnType<typeof handle>[]): Transport {
  const byName = new Map(handlers);
  return async (text) => {
    try {
      const { method, params } = JSON.parse(text) as { method: string; params: unknown };
      const handler = byName.get(method);
      return JSON.stringify(handler ? await handler(params) : { error: { message: "There is no such method." } });
    } catch (error) {
      return JSON.stringify({ error: { message: error instanceof Error ? error.message : String(error) } });
    }
  };
}
