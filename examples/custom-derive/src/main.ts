import { Command } from "./command.js";

console.log(Command.builder().program("make").args(["all"]).build());
