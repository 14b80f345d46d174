import { derive } from "qderive";
import { route, Router } from "./methods.macro.js";

@derive(Router)
export class Notes {
  readonly #texts: string[] = [];

  @route("/notes")
  list(limit: number): string[] {
    return this.#texts.slice(0, limit);
  }

  @route("/notes", { verb: "POST" })
  add(text: string): number {
    return this.#texts.push(text);
  }
}
