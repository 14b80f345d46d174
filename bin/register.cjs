// For `node --require qderive/register`.
module.require("../dist/esm/plugins/register.js");
