/* eslint-disable @typescript-eslint/no-unused-vars -- A linter does not see the uses in doc comments. */
import { Builder, builder } from "./builder.macro.js";

/** @derive(Builder) */
export interface Command {
  /** The program to run. */
  program: string;
  /** @builder({ default: [] }) */
  args: string[];
  directory?: string;
}
