#!/usr/bin/env node
import module from "node:module";

// From Node 22.8, this spares each run the compiling of TypeScript and of the engine.
module.enableCompileCache?.();
await import("../dist/esm/plugins/cli.js");
