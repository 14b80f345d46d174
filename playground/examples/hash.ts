import { derive, Hash, PartialEq } from "qderive";

@derive(PartialEq, Hash)
export class Version {
  major = 0;
  minor = 1;
}
