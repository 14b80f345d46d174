import { debug, Debug, derive } from "qderive";

@derive(Debug)
export class Login {
  user = "";
  attempts: Date[] = [];
  @debug({ skip: true }) password = "";
}
