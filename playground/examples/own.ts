import { derive } from "qderive";
import { Describe, label } from "./macro.js";

@derive(Describe)
export class Point {
  @label({ text: "across" }) x = 0;
  y = 0;
}
