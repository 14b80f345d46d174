import typia from "typia";

/** @derive(Deserialize) */
export interface Address {
  street: string;
  city: string;
  zip?: string;
}

/** @derive(Deserialize) */
export interface Line {
  sku: string;
  quantity: number;
  price: number;
  gift: boolean;
}

/** @derive(Deserialize) */
export interface Order {
  id: number;
  status: "open" | "paid" | "sent";
  customer: { name: string; email: string | null; address: Address };
  lines: Line[];
  tags: string[];
}

export const assertAndClone = typia.misc.createAssertClone<Order>();
