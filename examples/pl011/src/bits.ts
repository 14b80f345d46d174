// The registers of the PL011 and their bits, under the names of Arm's reference manual (DDI 0183).

/** Offsets in the UART's page. */
export enum Register {
  /** Data. */
  DR = 0x00,
  /** Receive status. A write clears it. */
  RSR = 0x04,
  /** Flags. */
  FR = 0x18,
  /** IrDA low-power counter. */
  ILPR = 0x20,
  /** Baud rate divisor, integer part. */
  IBRD = 0x24,
  /** Baud rate divisor, fractional part. */
  FBRD = 0x28,
  /** Line control. */
  LCR_H = 0x2c,
  /** Control. */
  CR = 0x30,
  /** FIFO levels at which to interrupt. */
  IFLS = 0x34,
  /** Interrupt mask. */
  IMSC = 0x38,
  /** Raw interrupt status. */
  RIS = 0x3c,
  /** Masked interrupt status. */
  MIS = 0x40,
  /** Interrupt clear. */
  ICR = 0x44,
  /** DMA control. */
  DMACR = 0x48,
}

/** The bits of FR. */
export enum Flag {
  ClearToSend = 1 << 0,
  DataSetReady = 1 << 1,
  CarrierDetect = 1 << 2,
  ReceiveEmpty = 1 << 4,
  TransmitFull = 1 << 5,
  ReceiveFull = 1 << 6,
  TransmitEmpty = 1 << 7,
  Ring = 1 << 8,
}

/** The bits of LCR_H that the model acts on. */
export enum LineControl {
  SendBreak = 1 << 0,
  FifoEnable = 1 << 4,
}

/** The bits of CR that the model acts on, or that are set at power-on. */
export enum Control {
  Loopback = 1 << 7,
  TransmitEnable = 1 << 8,
  ReceiveEnable = 1 << 9,
  TerminalReady = 1 << 10,
  RequestToSend = 1 << 11,
  Out1 = 1 << 12,
  Out2 = 1 << 13,
}

/** The bits of IMSC, RIS, MIS and ICR. */
export enum Interrupt {
  Ring = 1 << 0,
  ClearToSend = 1 << 1,
  CarrierDetect = 1 << 2,
  DataSetReady = 1 << 3,
  Receive = 1 << 4,
  Transmit = 1 << 5,
  Timeout = 1 << 6,
  Modem = Ring | ClearToSend | CarrierDetect | DataSetReady,
  /** Framing, parity, break and overrun. */
  Error = 0xf << 7,
  Any = Modem | Receive | Transmit | Timeout | Error,
}

/** What a break puts into the receive FIFO: no character, and an error bit above it. */
export const BREAK = 1 << 10;
