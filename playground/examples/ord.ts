import { derive, Ord, PartialEq } from "qderive";

@derive(PartialEq, Ord)
export class Version {
  major = 0;
  minor = 1;
}
