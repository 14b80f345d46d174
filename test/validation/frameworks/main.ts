// Each framework, with the types that it infers and with a good and a bad input. Nothing here opens a socket.
import assert from "node:assert/strict";
import { standardSchemaResolver } from "@hookform/resolvers/standard-schema";
import { Client } from "@modelcontextprotocol/client";
import { InMemoryTransport, McpServer } from "@modelcontextprotocol/server";
import { initTRPC, type inferRouterInputs } from "@trpc/server";
import { generateText, tool } from "ai";
import { MockLanguageModelV3 } from "ai/test";
import Fastify, { type FastifyTypeProvider } from "fastify";
import { Hono } from "hono";
import { generateSpecs, validator } from "hono-openapi";
import type { InferRequestType } from "hono/client";
import { testClient } from "hono/testing";
import { toJsonSchema, type Serialized, type TypeSchema } from "qderive";
import { createFormControl, type Resolver } from "react-hook-form";
import { BAD, GOOD, Order, order, READ, same, type OrderJson } from "./order.js";

same<Serialized<typeof Order>, OrderJson>();
const seen: Order[] = [];
const take = (value: Order): string => (seen.push(value), "taken");

async function hono(): Promise<void> {
  const app = new Hono().post("/", validator("json", order), (c) => {
    const value = c.req.valid("json");
    same<typeof value, Order>();
    return c.text(take(value));
  });
  const { index } = testClient(app);
  same<InferRequestType<typeof index.$post>["json"], OrderJson>();
  assert.deepEqual([(await index.$post({ json: GOOD })).status, (await index.$post({ json: BAD })).status], [200, 400]);
  const text = JSON.stringify(await generateSpecs(app));
  assert.match(text, /"item_name":\{"type":"string","minLength":1\}/);
  assert.match(text, /"\$ref":"#\/components\/schemas\/Line"/);
  assert.match(text, /"replaces":\{"\$ref":"#\/components\/schemas\/Order"/);
}

interface Provider extends FastifyTypeProvider {
  readonly validator: this["schema"] extends TypeSchema<infer Value, unknown> ? Value : unknown;
}

async function fastify(): Promise<void> {
  const app = Fastify().withTypeProvider<Provider>();
  app.setValidatorCompiler<TypeSchema<unknown>>(({ schema }) => (data) => {
    const result = schema["~standard"].validate(data);
    if (!result.issues) return { value: result.value };
    return { error: new Error(result.issues.map(({ path, message }) => `${path.join(".")}: ${message}`).join(" ")) };
  });
  app.post("/", { schema: { body: order } }, ({ body }) => (same<typeof body, Order>(), take(body)));
  const send = (to: Pick<typeof app, "inject">, payload: object) => to.inject({ method: "POST", url: "/", payload });
  assert.equal((await send(app, GOOD)).body, "taken");
  assert.match((await send(app, BAD)).body, /"statusCode":400.*item_name: Must have.*count: Must be/);

  const withAjv = Fastify().post("/", { schema: { body: toJsonSchema(Order, { target: "draft-07" }) } }, () => "");
  assert.deepEqual([(await send(withAjv, GOOD)).statusCode, (await send(withAjv, BAD)).statusCode], [200, 400]);
}

async function trpc(): Promise<void> {
  const { router, procedure } = initTRPC.create();
  const api = router({
    add: procedure.input(order).mutation(({ input }) => (same<typeof input, Order>(), take(input))),
  });
  same<inferRouterInputs<typeof api>["add"], OrderJson>();
  assert.equal(await api.createCaller({}).add(GOOD), "taken");
  await assert.rejects(api.createCaller({}).add(BAD), { code: "BAD_REQUEST" });
}

async function hookForm(): Promise<void> {
  const resolver = standardSchemaResolver(order);
  same<typeof resolver, Resolver<OrderJson, unknown, Order>>();
  const faults: string[] = [];
  for (const defaultValues of [GOOD, BAD]) {
    const form = createFormControl({ resolver, defaultValues });
    await form.handleSubmit(take, (errors) => faults.push(...Object.keys(errors)))();
  }
  assert.deepEqual(faults, ["item_name", "count"]);
}

async function aiSdk(): Promise<void> {
  const calls = [GOOD, BAD].map((input, at) => ({
    toolCallId: `${at}`,
    toolName: "add",
    input: JSON.stringify(input),
  }));
  const model = new MockLanguageModelV3({
    doGenerate: {
      content: calls.map((call) => ({ type: "tool-call", ...call })),
      finishReason: { unified: "tool-calls", raw: undefined },
      usage: {
        inputTokens: { total: 0, noCache: 0, cacheRead: 0, cacheWrite: 0 },
        outputTokens: { total: 0, text: 0, reasoning: 0 },
      },
      warnings: [],
    },
  });
  const add = tool({ inputSchema: order, execute: (input) => (same<typeof input, Order>(), take(input)) });
  const { content } = await generateText({ model, prompt: "", tools: { add } });
  assert.deepEqual(content.flatMap(({ type }) => (type === "tool-call" ? [] : type)).sort(), [
    "tool-error",
    "tool-result",
  ]);
  assert.match(JSON.stringify(model.doGenerateCalls[0]!.tools), /"required":\["item_name","due"\]/);
}

async function mcp(): Promise<void> {
  const [server, client] = [new McpServer({ name: "shop", version: "1" }), new Client({ name: "buyer", version: "1" })];
  server.registerTool("add", { inputSchema: order }, (input) => {
    same<typeof input, Order>();
    return { content: [{ type: "text", text: take(input) }] };
  });
  const [one, other] = InMemoryTransport.createLinkedPair();
  await Promise.all([server.connect(one), client.connect(other)]);
  assert.deepEqual((await client.listTools()).tools[0]!.inputSchema.required, ["item_name", "due"]);
  assert.ok(!(await client.callTool({ name: "add", arguments: GOOD })).isError);
  assert.match(
    JSON.stringify(await client.callTool({ name: "add", arguments: BAD })),
    /at least 1 character.*"isError":true/,
  );
  await client.close();
}

for (const framework of [hono, fastify, trpc, hookForm, aiSdk, mcp]) {
  await framework();
  assert.deepEqual(seen.splice(0), [READ]);
  console.log(framework.name);
}
