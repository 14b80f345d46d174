import { Clone, derive, Deserialize, Hash, Ord, PartialEq, Serialize } from "qderive";
import typia from "typia";

/** @derive(Serialize, Deserialize, Clone, PartialEq, Hash, Ord) */
export interface Address {
  street: string;
  city: string;
  zip?: string;
}

/** @derive(Serialize, Deserialize, Clone, PartialEq, Hash, Ord) */
export interface Line {
  sku: string;
  quantity: number;
  price: number;
  gift: boolean;
}

/** @derive(Serialize, Deserialize, Clone, PartialEq, Hash, Ord) */
export interface Order {
  id: number;
  status: "open" | "paid" | "sent";
  customer: { name: string; email: string | null; address: Address };
  lines: Line[];
  tags: string[];
}

/** @derive(Deserialize) */
export interface SignUp {
  /** @serde({ minLength: 2, maxLength: 40 }) */
  name: string;
  /** @serde({ format: "email" }) */
  email: string;
  /** @serde({ minLength: 10 }) */
  password: string;
  /** @serde({ min: 13 }) */
  age?: number;
}

interface Point {
  x: number;
  y: number;
}

type Figure =
  | { kind: "circle"; centre: Point; radius: number }
  | { kind: "path"; steps: number[]; closed: boolean }
  | { kind: "label"; at: Point; text: string };

/**
 * Only the outermost type has derives.
 * @derive(Serialize, Deserialize, Clone, PartialEq, Hash, Ord)
 */
export interface Drawing {
  title: string;
  figures: Figure[];
}

/** @derive(Serialize, Deserialize, Clone, PartialEq, Hash, Ord) */
export interface Folder {
  name: string;
  size: number;
  hidden: boolean;
  children: Folder[];
}

@derive(Clone, PartialEq, Hash, Ord)
export class Key {
  x = 0;
  y = 0;
  name = "";
  live = false;
}

@derive(Serialize, Deserialize, Clone, PartialEq, Hash, Ord)
export class Release {
  constructor(
    readonly name: string,
    readonly major: number,
    readonly minor: number,
    readonly label: string | null,
  ) {}
}

export const assertAndClone = {
  Order: typia.misc.createAssertClone<Order>(),
  Drawing: typia.misc.createAssertClone<Drawing>(),
  Folder: typia.misc.createAssertClone<Folder>(),
};
