import { schemaOf, type u8 } from "qderive";

/** @derive(Deserialize, JsonSchema) @serde({ renameAll: "snake_case" }) */
export interface Order {
  /** @serde({ minLength: 1 }) */
  itemName: string;
  /** @serde({ default: () => 1 }) */
  count: u8;
  due: Date;
  lines?: Line[];
  replaces?: Order;
}

interface Line {
  note: string | null;
  parts: Line[];
}

export const order = schemaOf(Order);
export type OrderJson = {
  item_name: string;
  count?: number | undefined;
  due: string;
  lines?: Line[] | undefined;
  replaces?: OrderJson | undefined;
};

export const GOOD = { item_name: "nail", due: "2030-01-02" };
export const READ = { itemName: "nail", count: 1, due: new Date("2030-01-02") };
export const BAD = { item_name: "", count: 300, due: "2030-01-02" };

/** A call compiles only where the two types are one, and neither is `any`. */
export function same<A, B>(..._: 0 extends 1 & (A | B) ? [never] : [A, B] extends [B, A] ? [] : [never]): void {}
