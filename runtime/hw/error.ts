/** What a `DeviceError` says beyond its message. */
export interface DeviceErrorOptions {
  /** The error that led to this one. Its message is added to this one's. */
  readonly cause?: unknown;
  /** What the user can do about it. The default is the cause's hint. */
  readonly hint?: string;
}

/** A device that cannot be set up as it was asked to be. */
export class DeviceError extends Error {
  override readonly name = "DeviceError";
  readonly hint: string | undefined;

  constructor(message: string, options: DeviceErrorOptions = {}) {
    const { cause, hint } = options;
    super(cause instanceof Error ? `${message}: ${cause.message}` : message, options);
    this.hint = hint ?? (cause instanceof DeviceError ? cause.hint : undefined);
  }

  /** The message, and the hint on a line of its own. */
  override toString(): string {
    return [super.toString(), this.hint].filter(Boolean).join("\n");
  }
}
