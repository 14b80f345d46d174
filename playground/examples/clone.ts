import { clone, Clone, derive } from "qderive";

@derive(Clone)
export class Sprite {
  name = "";
  readonly pixels = new Uint8Array(64);
  @clone({ share: true }) palette: number[] = [];
}
