import { validate } from "qderive";

/** @serde({ format: "email", message: "Enter an email address." }) */
export type Email = string;

/** @derive(Deserialize) */
export interface SignUp {
  /** @serde({ minLength: 2 }) */
  name: string;
  email: Email;
  /** @serde({ min: 13 }) */
  age?: number;
}

export const { issues } = validate(SignUp, { name: "A", email: "ann", age: "9" }, { coerce: true });
