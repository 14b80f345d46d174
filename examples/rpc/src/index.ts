export { Rpc, rpc } from "./rpc.macro.js";
export { call, handle, RpcError, serve, type Procedure, type Transport } from "./wire.js";
