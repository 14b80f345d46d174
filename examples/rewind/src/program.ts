/** Fills the screen with random diagonals, one each time that the delay timer runs out. */
export const MAZE: readonly number[] = [
  0xa220, // 200  point at the falling diagonal
  0xc201, // 202  v2 = a random bit
  0x3201, // 204  if it is 0:
  0xa224, // 206    point at the rising one
  0xd014, // 208  draw it at v0, v1
  0x6301, // 20a  v3 = 1
  0xf315, // 20c  delay = v3
  0xf307, // 20e  v3 = delay
  0x3300, // 210  until that is 0:
  0x120e, // 212    wait
  0x7004, // 214  v0 += 4
  0x3040, // 216  until the right edge:
  0x1200, // 218    go on
  0x6000, // 21a  v0 = 0
  0x7104, // 21c  v1 += 4
  0x1200, // 21e  go on
  0x8040, // 220  the falling diagonal
  0x2010,
  0x1020, // 224  the rising one
  0x4080,
].flatMap((word) => [word >> 8, word & 0xff]);
