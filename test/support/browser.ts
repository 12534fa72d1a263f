import type { Browser } from "playwright-core";
import { afterAll, describe, onTestFinished } from "vitest";
import { CHROMIUM, launch, serve } from "../../bench/chromium.js";

/** Tests that are skipped, with a word, where there is no Chromium. `open` gives a page on a folder, and what goes wrong on it. */
export function describeInBrowser(name: string, define: (open: ReturnType<typeof opener>) => void) {
  if (!CHROMIUM && process.env.COVOLUME_REQUIRE_BROWSER)
    throw new Error("There is no Chromium. Put it on the PATH, or set CHROMIUM.");
  if (!CHROMIUM) process.stderr.write(`Skipped, since there is no Chromium on the PATH or in CHROMIUM: ${name}\n`);
  describe.skipIf(!CHROMIUM)(name, () => {
    let browser: Promise<Browser> | undefined;
    afterAll(async () => (await browser)?.close(), 60_000);
    define(opener(() => (browser ??= launch())));
  });
}

function opener(browserOf: () => Promise<Browser>) {
  return async (folder: string, { headers = {}, path = "", width = 1360 } = {}) => {
    const server = await serve(folder, headers);
    const page = await (await browserOf()).newPage({ viewport: { width, height: 820 } });
    const errors: string[] = [];
    onTestFinished(() => page.close().finally(server.close), 60_000);
    page.setDefaultTimeout(90_000);
    page.on("pageerror", ({ message }) => errors.push(message));
    page.on("console", (message) => void (message.type() === "error" && errors.push(message.text())));
    await page.goto(server.url + path);
    return { page, errors };
  };
}
