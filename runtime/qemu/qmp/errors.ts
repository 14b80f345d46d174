/** QEMU's answer that a command has failed. The connection is still good. */
export class QmpError extends Error {
  override readonly name = "QmpError";

  constructor(
    readonly command: string,
    /** QEMU's class for it, such as `GenericError` or `DeviceNotFound`. */
    readonly errorClass: string,
    /** QEMU's own text. */
    readonly description: string,
  ) {
    super(`${command}: ${description}`);
  }
}

/** A connection that has ended, or whose other end does not speak QMP. */
export class QmpConnectionError extends Error {
  override readonly name = "QmpConnectionError";
}
