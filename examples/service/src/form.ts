import { html } from "hono/html";
import type { Issue } from "qderive";

const FIELDS = [
  { name: "display_name", label: "Name", type: "text" },
  { name: "email", label: "Email", type: "text" },
  { name: "password", label: "Password", type: "password" },
  { name: "age", label: "Age, if you like", type: "text" },
];

/** The form, with what was typed into it, and each fault beside its field. `html` escapes what it is given. */
export function signUpForm(sent?: FormData, issues: readonly Issue[] = []): ReturnType<typeof html> {
  const faultsOf = (name: string | undefined): unknown[] =>
    issues
      .filter(({ path }) => FIELDS.find((field) => field.name === path[0])?.name === name)
      .map(({ message }) => html`<strong role="alert" data-field="${name}">${message}</strong>`);
  const rows = FIELDS.map(
    ({ name, label, type }) =>
      html`<p>
        <label
          >${label} <input name="${name}" type="${type}" value="${type === "text" ? sent?.get(name) : ""}"
        /></label>
        ${faultsOf(name)}
      </p>`,
  );
  return html`<!doctype html>
    <meta charset="utf-8" />
    <title>Sign up</title>
    <form method="post">
      ${faultsOf(undefined)} ${rows}
      <p>
        <label
          ><input name="newsletter" type="checkbox" ${sent?.has("newsletter") ? "checked" : ""} /> Send me news</label
        >
      </p>
      <button>Sign up</button>
    </form>`;
}
