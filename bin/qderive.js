#!/usr/bin/env node
import "../dist/esm/plugins/cli.js";
