import { derive, Opaque, Wrapper } from "qderive";

@derive(Wrapper)
export class Surface {
  readonly handle = new Opaque<number>();
}
