// The manual's recipe for slots and rewind, in a real browser.
import { build } from "esbuild";
import qderive from "qderive/esbuild";
import { expect, onTestFinished, test } from "vitest";
import { blockWith } from "../../test/support/docs.js";
import { Project } from "../../test/support/project.js";
import { executablePath, launch, serve } from "./browser.js";

test.skipIf(!executablePath)("a slot outlives its page, and play goes on after a rewind", async () => {
  const project = new Project({
    "slots.ts": blockWith("docs/save-states/adopting.md", "// slots.ts"),
    "index.html": '<!doctype html><script src="main.js"></script>',
    "main.ts": `import { derive, ToMigrationState } from "qderive";
      import { Player } from "./slots.js";
      @derive(ToMigrationState) class Game { readonly keys: number[] = []; }
      const game = new Game(), player = new Player(game);
      const play = (...keys: number[]) => keys.forEach((key) => (game.keys.push(key), player.record()));
      Object.assign(globalThis, { game, player, play });`,
  });
  await build({
    entryPoints: [project.path("main.ts")],
    outfile: project.path("main.js"),
    bundle: true,
    plugins: [qderive()],
  });
  const [browser, server] = await Promise.all([launch(), serve(project.directory)]);
  onTestFinished(() => (server.close(), browser.close()));
  const page = await browser.newPage();
  await page.goto(server.url);
  const rewound = "play(1, 2, 3, 4), player.rewind(2), play(7, 8), player.rewind(1), game.keys";
  expect(await page.evaluate(rewound)).toEqual([1, 2, 7]);
  await page.evaluate('player.save("one").then(() => player.rewind(99))');
  expect(await page.evaluate("game.keys")).toEqual([1]);

  await page.reload();
  expect(await page.evaluate('player.load("two")')).toBe(false);
  expect(await page.evaluate('player.load("one").then(() => game.keys)')).toEqual([1, 2, 7]);
});
