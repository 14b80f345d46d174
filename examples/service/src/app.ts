import { randomBytes, scryptSync } from "node:crypto";
import { Hono } from "hono";
import { describeRoute, openAPIRouteHandler, resolver, validator } from "hono-openapi";
import { schemaOf, validate, type Issue } from "qderive";
import { signUpForm } from "./form.js";
import { Page, Search, SignUp, User } from "./models.js";

const PAGE_SIZE = 20;
const users: User[] = [];

function addUser({ displayName, email, password }: SignUp): User {
  const user = new User(users.length + 1, displayName, email);
  const salt = randomBytes(16).toString("hex");
  user.passwordHash = `${salt}:${scryptSync(password, salt, 32).toString("hex")}`;
  users.push(user);
  return user;
}

/** Hono's own answer to a bad request has the input in it, password and all. */
function refuse(result: { success: boolean; error?: unknown }): Response | undefined {
  return result.success ? undefined : Response.json({ issues: result.error as readonly Issue[] }, { status: 400 });
}

function answers(
  status: number,
  description: string,
  type: typeof User | typeof Page,
): ReturnType<typeof describeRoute> {
  const content = { "application/json": { schema: resolver(schemaOf(type)) } };
  return describeRoute({
    responses: { [status]: { description, content }, 400: { description: "The faults of the input" } },
  });
}

export const app = new Hono()
  .post("/users", answers(201, "The new user", User), validator("json", schemaOf(SignUp), refuse), (c) =>
    c.json(addUser(c.req.valid("json")), 201),
  )
  .get(
    "/users",
    answers(200, "Some users", Page),
    validator("query", schemaOf(Search, { coerce: true }), refuse),
    (c) => {
      const { page, role, since } = c.req.valid("query");
      const found = users.filter((user) => (!role || role.includes(user.role)) && (!since || user.joined >= since));
      return c.json({ page, users: found.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE) } satisfies Page);
    },
  )
  .get("/", (c) => c.html(signUpForm()))
  .post("/", async (c) => {
    const sent = await c.req.formData().catch(() => new FormData());
    const { value, issues } = validate(SignUp, sent, { coerce: true });
    if (issues) return c.html(signUpForm(sent, issues), 400);
    addUser(value);
    return c.redirect("/users", 303);
  });

app.get("/openapi.json", openAPIRouteHandler(app, { documentation: { info: { title: "Users", version: "1.0.0" } } }));
