/** @derive(PartialEq) */
export interface Track {
  title: string;
  tags: Set<string>;
  /** @partialEq({ skip: true }) */
  playedAt?: Date;
}
