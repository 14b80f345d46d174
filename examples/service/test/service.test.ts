import { Validator } from "@seriousme/openapi-schema-validator";
import { expect, test } from "vitest";
import { app } from "../src/app.js";

const ANN = { display_name: "Ann", email: "ann@example.org", password: "correct horse", age: null };
const post = (body) =>
  app.request("/users", {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  });

test("a JSON body makes a user, whose hash is not sent", async () => {
  const response = await post(ANN);
  expect([response.status, await response.json()]).toEqual([
    201,
    { id: expect.any(Number), display_name: "Ann", email: ANN.email, role: "reader", joined: expect.any(String) },
  ]);
});

test("a bad body gets all its faults, and none of its text", async () => {
  const response = await post({ display_name: "A", email: "secret", password: "secret", admin: true });
  expect([response.status, (await response.json()).issues]).toEqual([
    400,
    [
      { path: ["display_name"], code: "minLength", message: "Must have at least 2 characters." },
      { path: ["email"], code: "format", message: "Enter an address such as ann@example.org." },
      { path: ["password"], code: "minLength", message: "Must have at least 10 characters." },
      { path: ["age"], code: "missing", message: "This is required." },
      { path: ["admin"], code: "unknown", message: "This is not a known field." },
    ],
  ]);
});

test("a query string is read as numbers, lists and dates", async () => {
  await post(ANN);
  const count = async (query) => (await (await app.request(`/users?${query}`)).json()).users.length;
  expect(await count("page=1&role=reader&since=2020-01-01")).toBeGreaterThan(0);
  expect(await Promise.all(["page=2", "role=editor", "since=2999-01-01"].map(count))).toEqual([0, 0, 0]);
  const { issues } = await (await app.request("/users?page=&role=reader&role=root")).json();
  expect(issues.map(({ path }) => path)).toEqual([["page"], ["role", 1]]);
});

test("the form shows each fault beside its field, and what was typed stays text", async () => {
  const send = (fields) => app.request("/", { method: "POST", body: new URLSearchParams(fields) });
  const page = await (await send({ display_name: "", email: '"><script>', password: "short", age: "9" })).text();
  expect(Array.from(page.matchAll(/data-field="(\w*)"/g), ([, name]) => name)).toEqual([
    "display_name",
    "email",
    "password",
    "age",
  ]);
  expect(page).not.toMatch(/<script>|short/);
  expect(await (await send({ ...ANN, age: "", password: ANN.email })).text()).toContain("has to differ");
  expect((await send({ ...ANN, age: "", newsletter: "on" })).status).toBe(303);
});

test("a public validator accepts the OpenAPI document", async () => {
  const document = await (await app.request("/openapi.json")).json();
  const validator = new Validator();
  expect(await validator.validate(document)).toEqual({ valid: true });
  const { get, post } = validator.resolveRefs().paths["/users"];
  expect(get.parameters.map(({ name, required }) => [name, required === true])).toEqual([
    ["page", false],
    ["role", false],
    ["since", false],
  ]);
  expect(post.requestBody.content["application/json"].schema.properties.email).toMatchObject({ format: "email" });
  const { users } = get.responses[200].content["application/json"].schema.properties;
  expect(users.items.required).toContain("display_name");
});
