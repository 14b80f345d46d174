// What code of earlier releases still imports. The engine now finds these things out from a field's `origin`.

import type { WireType } from "../state/wire-type.js";

export function borrowed(type: WireType): WireType {
  return type;
}

export function keepHomes(): void {}

export function shareViews(): void {}
