import { validate } from "qderive";
import { exportsOf } from "../types/support.js";

/** An alias of a type that has the three derives, after some other declarations. */
export const typeFor = (type, prelude = "", options = "", others = {}) =>
  exportsOf(
    `${prelude}\n/** @derive(Serialize, Deserialize, JsonSchema)\n${options} */ export type T = ${type};`,
    others,
  ).T;

/** Each issue as its path and its code. */
export const faultsOf = (type, input) =>
  (validate(type, input).issues ?? []).map(({ path, code }) => `${path.join(".")} ${code}`);
