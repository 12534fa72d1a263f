import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { build } from "vite";
import { beforeAll, expect, test } from "vitest";
import { fromFragment, toFragment } from "../../examples/playground/src/link.js";
import { describeInBrowser } from "../support/browser.js";

const FOLDER = "output/playground";
const RAMP = `title: A ramp
parameters:
  top: 2 # 0 to 10
mesh: { rectangle: { cells: 4 } }
diffusion: 1
boundary: { "*": { value: top*y } }
probes: { middle: [0.5, 0.5] }
`;
const linkTo = (text: string) => toFragment({ text, files: new Map() });
const textOf = (page: Page, id: string) => expect.poll(() => page.textContent(`#${id}`), { timeout: 90_000 });

test("a link of version 1 opens whole, and a damaged one is refused", () => {
  const project = { text: "mesh: ä.msh", files: new Map([["ä.msh", Uint8Array.of(0, 255, 10)]]) };
  expect(fromFragment(toFragment(project))).toEqual(project);
  expect(fromFragment("#1.q1YqSa0oUbJSyk0tzrBSOLxEL7c4Q0lHKS0zJ7VYySo6Wgku5Bhg4a0UG1sLAA")).toEqual(project);
  expect(() => fromFragment(toFragment(project).slice(0, -9))).toThrow("cut short");
});

describeInBrowser("the playground", (open) => {
  beforeAll(() => build({ root: "examples/playground", logLevel: "error" }), 200_000);

  test("follows sliders, keys and typing, and marks the line of a mistake", async () => {
    const { page, errors } = await open(FOLDER, { path: linkTo(RAMP) });
    await textOf(page, "readings").toContain("at middle1");
    await page.press("#sliders input", "End");
    await textOf(page, "readings").toContain("at middle5");
    await page.press("#picture", "ArrowUp");
    await textOf(page, "hover").toMatch(/^5\.\d+\nat 0\.\d+, 0\.5/);
    await page.fill(".cm-content", RAMP.replace("diffusion", "difusion"));
    await textOf(page, "message").toMatch(/line 5.*Did you mean "diffusion"/);
    expect(await page.locator(".cm-lintRange-error").allTextContents()).toEqual(
      expect.arrayContaining([expect.stringContaining("difusion")]),
    );
    // A run that would take minutes gives way to the next.
    await page.fill(".cm-content", `${RAMP}time: { end: 1, step: 1e-8 }`);
    await page.waitForTimeout(500);
    await page.fill(".cm-content", RAMP.replace("top: 2", "top: 6"));
    await textOf(page, "readings").toContain("at middle3");
    expect(errors).toEqual([]);
  });

  test("takes a Gmsh file, gives files back, and shares it all by link", async () => {
    const { page } = await open(FOLDER, { path: linkTo(RAMP) });
    await page.setInputFiles("#file", "test/io/gmsh/41-binary.msh");
    await textOf(page, "editor").toContain("41-binary.msh");
    await textOf(page, "readings").not.toMatch(/middle|^$/);
    const readings = await page.textContent("#readings");
    for (const [format, start] of Object.entries({ vtu: "<?xml", csv: "x,y,u", svg: "<svg", png: "\x89PNG" })) {
      const [download] = await Promise.all([page.waitForEvent("download"), page.click(`[data-format=${format}]`)]);
      expect(readFileSync(await download.path(), "latin1").slice(0, start.length)).toBe(start);
    }
    await page.click("#share");
    await page.reload();
    await textOf(page, "readings").toBe(readings);
  });

  test("what a link holds stays text, also at the width of a phone", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const { page, errors } = await open(FOLDER, {
      path: linkTo(RAMP.replace("A ramp", markup).replace("middle", markup)),
      width: 375,
    });
    await textOf(page, "readings").toContain(markup);
    await page.fill(".cm-content", `${RAMP}${markup}: 1`);
    await textOf(page, "message").toContain(markup);
    expect([
      await page.locator("img[onerror]").count(),
      await page.evaluate("document.documentElement.scrollWidth"),
      errors,
    ]).toEqual([0, 375, []]);
  });

  test("draws each example of its gallery, plays, scrubs and compares", async () => {
    const { page, errors } = await open(FOLDER);
    const options = await page.locator("#gallery option:not([hidden])").all();
    for (const option of options.toReversed()) {
      await page.evaluate("document.getElementById('picture').width = 1");
      await page.selectOption("#gallery", await option.getAttribute("value"));
      await textOf(page, "editor").toContain(await option.textContent());
      await textOf(page, "status").toContain("unknowns");
      await expect.poll(() => page.getAttribute("#picture", "width"), { timeout: 90_000 }).not.toBe("1");
      expect(await page.textContent("#message")).toBe("");
    }
    await page.selectOption("#gallery", "stent");
    await textOf(page, "caption").toBe("t = 20");
    await page.press("#frame", "Home");
    await textOf(page, "caption").toBe("t = 0.3333");
    await page.selectOption("#gallery", "comparison");
    await page.click("[data-view=comparison]");
    await expect.poll(() => page.getAttribute("#work", "width"), { timeout: 90_000 }).not.toBeNull();
    await page.click("[data-view=speed]");
    await textOf(page, "timings").toMatch(/Tridiagonal solve[\d.]+ ms/);
    expect(errors).toEqual([]);
  });
});
