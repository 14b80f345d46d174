import { derive, ToMigrationState } from "qderive";

const [WIDTH, HEIGHT] = [64, 32];

/** A monochrome screen, on which sprites are drawn by exclusive or. */
@derive(ToMigrationState)
export class Screen {
  readonly pixels = new Uint8Array(WIDTH * HEIGHT);

  clear(): void {
    this.pixels.fill(0);
  }

  /** Draws rows of eight pixels, and tells whether any pixel went dark. */
  draw(x: number, y: number, rows: Uint8Array): boolean {
    let collided = false;
    for (const [row, bits] of rows.entries()) {
      for (let column = 0; column < 8; column++) {
        if (!(bits & (0x80 >> column))) continue;
        const at = ((y + row) % HEIGHT) * WIDTH + ((x + column) % WIDTH);
        collided ||= this.pixels[at] === 1;
        this.pixels[at]! ^= 1;
      }
    }
    return collided;
  }

  /** The screen as text, with two rows of pixels in each line. */
  toString(): string {
    const cell = (x: number, y: number): string =>
      " ▀▄█"[this.pixels[y * WIDTH + x]! + 2 * this.pixels[(y + 1) * WIDTH + x]!]!;
    return Array.from({ length: HEIGHT / 2 }, (_, line) =>
      Array.from({ length: WIDTH }, (_, x) => cell(x, 2 * line)).join(""),
    ).join("\n");
  }
}
