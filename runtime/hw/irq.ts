/** Receives the level of an interrupt line each time that it is set. */
export type InterruptSink = (level: boolean) => void;

/** An interrupt line that a device drives. Nothing needs to be connected to it. */
export class InterruptSource {
  #level = false;
  #sink: InterruptSink | undefined;

  /** The level that it was last set to. */
  get level(): boolean {
    return this.#level;
  }

  /** Sends the line to `sink`, in place of any earlier one. */
  connect(sink: InterruptSink | undefined): void {
    this.#sink = sink;
  }

  /** Drives the line. The sink is told even if the level is the same, as in QEMU. */
  set(level: boolean): void {
    this.#level = level;
    this.#sink?.(level);
  }

  raise(): void {
    this.set(true);
  }

  lower(): void {
    this.set(false);
  }

  /** Raises the line and lowers it again. */
  pulse(): void {
    this.set(true);
    this.set(false);
  }
}
