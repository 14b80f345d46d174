// The registers of the PL011 and their bits, under the names of Arm's reference manual (DDI 0183).

import { Bitfield, bits, derive, repr, u32, type u8 } from "qderive";

/**
 * Offsets in the UART's page.
 * @derive(TryInto) @repr(u16)
 */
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

/**
 * The bits of FR.
 * @derive(Flags)
 */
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

/** @derive(TryInto) @repr(u8) */
export enum WordLength {
  Five,
  Six,
  Seven,
  Eight,
}

/** LCR_H. The model acts on the break and the FIFO alone. */
@derive(Bitfield)
@repr(u32)
export class LineControl {
  sendBreak = false;
  parityEnable = false;
  evenParity = false;
  twoStopBits = false;
  fifoEnable = false;
  @bits(2) wordLength = WordLength.Five;
  stickParity = false;
  @bits(24, { reserved: true }) _reserved = 0;
}

/** CR, as it is at power-on. The model acts on the loopback and the modem outputs alone. */
@derive(Bitfield)
@repr(u32)
export class Control {
  enable = false;
  @bits(2) infrared: u8 = 0;
  @bits(4, { reserved: true }) _low = 0;
  loopback = false;
  transmitEnable = true;
  receiveEnable = true;
  terminalReady = false;
  requestToSend = false;
  out1 = false;
  out2 = false;
  @bits(2) flowControl: u8 = 0;
  @bits(16, { reserved: true }) _high = 0;
}

/**
 * The bits of IMSC, RIS, MIS and ICR.
 * @derive(Flags)
 */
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
