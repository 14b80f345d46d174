import { derive, JsonSchema, serde, type u16 } from "qderive";

@derive(JsonSchema)
export class Server {
  @serde({ minLength: 1 }) host = "localhost";
  port?: u16;
}
