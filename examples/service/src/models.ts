import { derive, Deserialize, JsonSchema, serde, Serialize, type u8, type u32 } from "qderive";

/**
 * An address that mail can be sent to.
 * @serde({ format: "email", message: "Enter an address such as ann@example.org." })
 * @example ann@example.org
 */
export type Email = string;

/** @serde({ minLength: 2, maxLength: 40 }) */
export type Name = string;

export type Role = "reader" | "editor";

/**
 * What is needed to open an account.
 * @derive(Deserialize, JsonSchema)
 * @serde({ renameAll: "snake_case", denyUnknownFields: true, check: hasOwnPassword })
 */
export interface SignUp {
  displayName: Name;
  email: Email;
  /** @serde({ minLength: 10, maxLength: 200 }) */
  password: string;
  /** @serde({ min: 13 }) */
  age: u8 | null;
  /** @serde({ default: true }) */
  newsletter: boolean;
}

export function hasOwnPassword({ password, email }: SignUp): boolean | string {
  return password !== email || "The password has to differ from the address.";
}

/** @derive(Deserialize, JsonSchema) */
export interface Search {
  /** @serde({ min: 1, default: () => 1 }) */
  page: u32;
  /** Only the users who have one of these roles. */
  role?: Role[];
  /** Only those who joined at this time or later. */
  since?: Date;
}

@derive(Serialize, Deserialize, JsonSchema)
@serde({ renameAll: "snake_case", toJSON: true })
export class User {
  role: Role = "reader";
  joined = new Date();
  @serde({ skip: true }) passwordHash = "";

  constructor(
    readonly id: u32,
    public displayName: Name,
    public email: Email,
  ) {}
}

/** @derive(Serialize, Deserialize, JsonSchema) */
export interface Page {
  page: u32;
  users: User[];
}
