import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as qderive from "qderive";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { node, Project, root, start, strictest, succeeds, tspc } from "../../test/support/project.js";
import { load } from "../../test/support/load.js";
import { executablePath, launch, serve } from "./browser.js";

const WAIT = { timeout: 30_000 };
const example = (name) => readFileSync(join(root, `playground/examples/${name}.ts`), "utf8");
const link = (program) => `#${new URLSearchParams(program)}`;

test("every example type-checks", async () => {
  const project = new Project({ "tsconfig.json": strictest({ lib: undefined }) });
  cpSync(join(root, "playground/examples"), project.path("src"), { recursive: true });
  await succeeds(project.node([tspc, "--noEmit"]));
});

test("npm run playground serves the page", async () => {
  const { child, seen, done } = start(process.execPath, [
    "playground/build.js",
    "--serve",
    "--port",
    "0",
    "--out",
    new Project().directory,
  ]);
  onTestFinished(() => (child.kill(), done));
  await expect.poll(() => seen.stdout, WAIT).toMatch(/http:.*\n/);
  expect(await (await fetch(/http:\S+/.exec(seen.stdout)[0])).text()).toContain("<title>qderive playground</title>");
});

describe.skipIf(!executablePath)("in Chromium", () => {
  const built = new Project();
  let browser, site;

  beforeAll(async () => {
    await succeeds(node(["playground/build.js", "--out", built.directory]));
    [browser, site] = await Promise.all([launch(), serve(built.directory)]);
  });
  afterAll(() => (site?.close(), browser?.close()));

  test("the rewind page goes back to any moment, and runs on to the same screen", async () => {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(site.url);
    await page.getByRole("link", { name: "Rewind an emulator" }).click();
    const picture = () => page.evaluate('document.querySelector("#screen").toDataURL()');
    const atFrame = (frame) => expect.poll(() => page.textContent("#state"), WAIT).toContain(`Frame ${frame},`);
    const pictureAt = async (frame) => (
      await page.getByRole("slider").fill(String(frame)),
      await atFrame(frame),
      picture()
    );

    await atFrame(128);
    expect(await page.textContent("#state")).toContain("The run has ended");
    expect(await page.evaluate('getComputedStyle(document.querySelector("#screen")).borderTopWidth')).toBe("1px");
    const pictures = [await picture(), await pictureAt(0), await pictureAt(110)];
    expect(new Set(pictures).size).toBe(3);
    await page.getByRole("button", { name: "Run on" }).click();
    await atFrame(128);
    expect([await picture(), await pictureAt(0), await pictureAt(110)]).toEqual(pictures);
  });

  async function visit(fragment = "", options = {}, url = site.url) {
    const context = await browser.newContext({ viewport: { width: 1280, height: 1600 }, ...options });
    const page = await context.newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    onTestFinished(async () => {
      await context.close();
      expect(errors).toEqual([]);
    });
    await page.goto(url + fragment);
    const text = (selector) =>
      expect.poll(async () => (await page.locator(selector).allTextContents()).join("\n"), WAIT);
    return { page, text, type: (editor, code) => page.getByRole("textbox", { name: editor }).fill(code) };
  }

  test("it opens on a saved class, from a sub-path and with no other request, and expands as one types", async () => {
    site.asked.length = 0;
    const { page, text, type } = await visit();
    await text("#output .generated").toContain("interface UartMigration");
    expect((await page.locator("#output .generated").allTextContents()).join()).not.toContain("0x90");
    expect(site.asked.toSorted()).toEqual(["", "main.js", "style.css"].map((name) => `/some/path/${name}`));
    await type("Source", "/** @derive(Clone) */\nclass Typed { größe = 1; }");
    await text("#output").toContain("this.größe = source.größe");
    expect(await page.locator("#layout-pane").isVisible()).toBe(false);
  });

  test("it expands call macros, attribute macros and comptime", async () => {
    const { page, text } = await visit();
    await page.selectOption("#examples", { label: "Call and attribute macros" });
    await text("#output").toMatch(/new Uint8Array\(\[0, 1, 4[^]*console.log\("step"\)[^]*"SQUARES\[3\] = "/);
  });

  test("it works from the disk", async () => {
    const { text } = await visit("", {}, pathToFileURL(built.path("index.html")).href);
    await text("#output").toContain("UartMigration");
  });

  test("the layout has each field where the payload has it", async () => {
    const source = example("to-migration-state").replace(
      "busy = false;",
      "@vmstate({ unusedBefore: 3 }) inner = new Inner();",
    );
    const whole = `${source}@derive(ToMigrationState) class Inner { pair: [u8, { on: boolean }] = [0, { on: true }]; }`;
    const { page, text } = await visit(link({ source: whole }));
    await text("caption").toContain(
      `uart, version 2: ${qderive.encodePayload(new (load(whole, "").Uart)()).length} bytes`,
    );
    expect(await page.locator("table").first().locator("tr").allInnerTexts()).toEqual(
      [
        "Offset|Size|Type|Field|Version",
        "0|4|u32|flags|since 1",
        "4|32|Uint16Array[16]|fifo|since 1",
        "36|1|u8|count|since 1",
        "37|3|zeros|(unused)|since 1",
        "40|2|Inner|inner|since 1",
        "42|2|u16|dma|since 2",
      ].map((row) => row.replaceAll("|", "\t")),
    );
  });

  test("pointing at a field lights up its code and its row, and so does the cursor", async () => {
    const { page, text } = await visit();
    await text("#status").toBe("No errors");
    await page.locator("#source").getByText("busy").hover();
    await text("#output .lit").toMatch(/name: "busy"[^]*self\.busy = /);
    await text("#output .lit").not.toContain("flags");
    await text("tr.lit").toContain("busy");
    await page.locator("#source").getByText("count").click();
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("ArrowDown");
    await text("#output .lit").toContain("self.dma");
  });

  test("an error is underlined, with its help in place and in a list, and its text stays text", async () => {
    const { page, text, type } = await visit();
    await type("Source", '/** @derive(ToMigrationState) */\nclass A { "<img src=x>"?: WeakSet<object>; }');
    await text(".cm-lintRange-error").toContain("WeakSet");
    await page.locator(".cm-lintRange-error").first().hover();
    await text(".cm-tooltip").toMatch(/QD2201: `<img src=x>` cannot be saved.*\nhelp: /);
    await page.locator("#problems button").click();
    expect(await page.evaluate(() => [String(getSelection()), document.querySelector('[src="x"]')])).toEqual([
      '"<img src=x>"?: WeakSet<object>;',
      null,
    ]);
  });

  test("the menu has an example for each derive, and each expands", async () => {
    const { page, text } = await visit();
    const names = await page.locator("option:enabled").allTextContents();
    const derives = Object.keys(qderive).filter((name) => qderive[name].macro === "derive");
    const others = ["Validation", "A macro of your own", "A macro that reads methods", "Call and attribute macros"];
    expect(names.toSorted()).toEqual([...derives, "Object", ...others].sort());
    for (const name of names.toReversed()) {
      const before = await page.locator("#output").textContent();
      await page.getByLabel("Example").selectOption(name);
      await text("#output").not.toBe(before);
      await text("#status").toBe("No errors");
      await text("#output .generated").not.toBe("");
    }
  });

  test("a visitor's macro runs as it is edited, can be stopped, and cannot reach the network", async () => {
    const { page, text, type } = await visit();
    await page.getByLabel("Example").selectOption("A macro of your own");
    await text("#output").toContain('"across=" + this.x');
    await text("#output").not.toContain("macro.js");
    await type("Your macro", `while (true);\n${example("macro")}`);
    await page.getByRole("button", { name: "Stop" }).click();
    await text("#consent").toContain("has been stopped");
    await type(
      "Your macro",
      `const request = new XMLHttpRequest(); request.open("GET", "${site.url}leak", false); request.send();`,
    );
    await page.getByRole("button", { name: "Run this macro" }).click();
    await text("#status").toMatch(/^macro.ts failed: .*XMLHttpRequest/);
    expect(site.asked).not.toContain("/some/path/leak");
    await type("Your macro", example("macro").replace("describe()", "mended()"));
    await text("#output").toContain("mended(): string");
  });

  test("a link brings its program, and its macro waits until it is asked for, whatever is edited", async () => {
    const author = await visit();
    await author.page.getByLabel("Example").selectOption("A macro of your own");
    await author.type("Your macro", `console.log("it ran");\n${example("macro")}`);
    await author.page.getByRole("button", { name: "Copy link" }).click();
    const fragment = new URL(author.page.url()).hash;

    // Once as a new page, and once into a page that is open.
    for (const first of [fragment, ""]) {
      const { page, text, type } = await visit(first);
      const logged = [];
      page.on("console", (message) => logged.push(message.text()));
      await page.goto(site.url + fragment);
      await text("#status").toBe("The macro is not running");
      await type("Source", example("own").replace("across", "edited"));
      await page.getByRole("textbox", { name: "Your macro" }).press("Enter");
      await page.getByRole("button", { name: "Run this macro" }).click();
      await text("#output").toContain('"edited="');
      await expect.poll(() => logged, WAIT).toEqual(["it ran"]);
    }
  });

  test("a link's comptime waits until it is asked for, and what it changes reaches no later run", async () => {
    const source = `import { comptime } from "qderive";
      export const runs = comptime(() => (console.log("it ran"), (globalThis.runs = (globalThis.runs ?? 0) + 1)));`;
    const { page, text, type } = await visit();
    const logged = [];
    page.on("console", (message) => logged.push(message.text()));
    await page.goto(site.url + link({ source }));
    await text("#status").toBe("The code is not running");
    await type("Source", source.replace("const runs", "const edited"));
    await page.reload();
    await text("#status").toBe("The code is not running");
    await text("#source").toContain("const edited");
    expect(logged).toEqual([]);
    await page.getByRole("button", { name: "Run this code" }).click();
    await text("#output").toContain("edited = 1");
    await type("Source", source.replace("const runs", "const again"));
    await text("#output").toContain("again = 1");
  });

  test("a draft is kept over a reload, another example and the rewind page, until it is discarded", async () => {
    const { page, text, type } = await visit("", {}, pathToFileURL(built.path("index.html")).href);
    await page.getByLabel("Example").selectOption("Clone");
    await type("Source", "/** @derive(Clone) */ class Mine {}");
    const isMine = async () => {
      await text("#output").toContain("class Mine");
      expect(await page.getByLabel("Example").inputValue()).toBe("Clone");
    };
    await isMine();
    await page.reload();
    await isMine();
    await page.getByLabel("Example").selectOption("Hash");
    await text("#output").toContain("hashCode");
    await page.getByLabel("Example").selectOption("Clone");
    await isMine();
    await page.getByRole("link", { name: "Rewind an emulator" }).click();
    await page.goBack();
    await isMine();
    await page.getByRole("button", { name: "Discard my edits" }).click();
    await page.reload();
    await text("#source").toContain("import");
  });

  test("a warning, a macro's syntax error and a macro that is not exported are shown in place", async () => {
    const { page, text, type } = await visit();
    await type("Source", "let n = 0;\n/** @derive(ToMigrationState) */\nclass A { step() { n++; } }");
    await text("#status").toBe("1 warning");
    await text("#source .cm-lintRange-warning").toBe("n");
    await page.getByLabel("Example").selectOption("A macro of your own");
    await type("Your macro", "export const = 1;");
    await text("#macro .cm-lintRange-error").toBe("=");
    await text("#problems").toMatch(/^Line 1 of macro.ts, QD1001: .*\nhelp: /);
    await type("Your macro", example("macro").replace("export const Describe", "const Describe"));
    await text("#problems").toMatch(/macro.ts does not export `Describe`[^]*is exported where/);
  });

  test("a link that would be too long to open is not made", async () => {
    const { page, text } = await visit();
    await page.getByRole("textbox", { name: "Source" }).click();
    await page.evaluate(() => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", `// ${"€".repeat(60)}\n`.repeat(2000));
      document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    });
    await text("#source").toContain("€");
    await text("#status").toMatch(/error/);
    await expect
      .poll(
        async () => (await page.getByRole("button", { name: "Copy link" }).click(), page.textContent("#status")),
        WAIT,
      )
      .toContain("longer than 1 MiB");
    expect(new URL(page.url()).hash).toBe("");
  });

  test("Tab passes through every control and out of each editor", async () => {
    const { page, text } = await visit();
    await text("#status").toBe("No errors");
    const stops = [];
    for (let step = 0; step < 6; step++) {
      await page.keyboard.press("Tab");
      stops.push(await page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.id));
    }
    expect(stops).toEqual(["examples", "share", "rewind", "Source", "Wire layout", "Expansion"]);
  });

  test("it follows the theme, and fits a phone", async () => {
    const { page, text } = await visit("", {
      viewport: { width: 360, height: 740 },
      colorScheme: "dark",
      isMobile: true,
    });
    await text("#status").toBe("No errors");
    const look = () =>
      page.evaluate(() => [getComputedStyle(document.body).backgroundColor, document.documentElement.scrollWidth]);
    expect(await look()).toEqual(["rgb(20, 23, 28)", 360]);
    await page.emulateMedia({ colorScheme: "light" });
    expect(await look()).toEqual(["rgb(255, 255, 255)", 360]);
  });
});
