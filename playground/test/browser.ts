import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { once } from "node:events";
import { delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** Chromium, from CHROMIUM or else from the PATH. */
export const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((directory) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(directory, name)))
    .find((path) => existsSync(path));

export const launch = () =>
  chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", "--disable-component-update"] });

/** Serves a directory under a sub-path, on this machine alone, and lists what is asked for. */
export async function serve(directory) {
  const asked = [];
  const server = createServer(({ url }, response) => {
    asked.push(url);
    const name = /^\/some\/path\/([\w.]*)$/.exec(url)?.[1];
    const file = join(directory, name || "index.html");
    if (name === undefined || !existsSync(file)) response.writeHead(404).end();
    else response.writeHead(200, { "content-type": TYPES[extname(file)] }).end(readFileSync(file));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { url: `http://127.0.0.1:${server.address().port}/some/path/`, asked, close: () => server.close() };
}
