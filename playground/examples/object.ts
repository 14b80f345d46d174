import { derive, objectType, QomObject } from "qderive";

@derive(Object)
export abstract class Animal extends QomObject {}

@derive(Object)
@objectType({ name: "dog" })
export class Dog extends Animal {
  tricks = 0;
}
