/** A constructor that gives its argument back, so that a subclass can put a private field on any object. Nothing else can see that. */
export class Lent {
  constructor(object: object) {
    return object;
  }
}
