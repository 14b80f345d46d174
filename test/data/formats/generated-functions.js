import { argumentsOf, cloneSelf, keepOwnFunction, noteFunctions } from "qderive/generated";
export class Counter {
    count = 1;
    read;
    constructor(negates = false) {
        this.read = negates ? () => -this.count : () => this.count;
        noteFunctions({ read: this.read }, arguments, this);
    }
    /** A deep copy. */
    clone() {
        return cloneSelf(this, () => Reflect.construct(this.constructor, argumentsOf(this, [])));
    }
    /** Makes this object a deep copy of `source`. */
    cloneFrom(source) {
        this.count = source.count;
        this.read = keepOwnFunction(source.read, this.read);
    }
}
const copy = new Counter(true).clone();
copy.count = 2;
console.log(copy.read(), Object.assign(new Counter(), { read: () => 7 }).clone().read());
