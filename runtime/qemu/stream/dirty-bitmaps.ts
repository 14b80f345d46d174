import type { Cursor } from "./cursor.js";

const [END, ZEROES, BITMAP_NAME, DEVICE_NAME, START, BITS, MORE_FLAGS] = [0x01, 0x02, 0x04, 0x08, 0x10, 0x40, 0x80];

/** Steps over one payload of the section `dirty-bitmap`, which has the dirty bitmaps of disks. */
export function skipDirtyBitmaps(cursor: Cursor): void {
  for (let flags = 0; !(flags & END);) {
    flags = cursor.u8();
    if (flags === 0 || flags & MORE_FLAGS)
      cursor.fail(`a record of dirty bitmaps has the unknown flags 0x${flags.toString(16)}`, cursor.at - 1);
    if (flags & DEVICE_NAME) cursor.text();
    if (flags & BITMAP_NAME) cursor.text();
    // The granularity and some flags; or the first sector and their number.
    cursor.skip(flags & START ? 5 : flags & BITS ? 12 : 0);
    if (flags & BITS && !(flags & ZEROES)) cursor.skip(cursor.u64());
  }
}
