// The snippets of the manual run, and its links lead somewhere.
import { readProblem } from "covolume/io";
import { transformSync } from "esbuild";
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { describeInBrowser } from "../support/browser.js";
import { scratchFolder } from "../support/command.js";
import { consumer, runIn } from "../support/consumer.js";

const pages = ["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
const examplesOf = (page: string, language = "js") =>
  Array.from(
    readFileSync(page, "utf8").matchAll(new RegExp(`\`{3}${language}\\n([^]*?)\`{3}`, "g")),
    ([, code]) => code,
  );

test.each(pages.filter((page) => examplesOf(page).length > 0))(
  "the examples of %s run, and give the numbers in their comments",
  (page) => {
    const folder = consumer();
    for (const code of examplesOf(page)) {
      const checked = code.replace(
        /^console\.log\((.*)\); \/\/ (-?\d+\.?(\d*))$/gm,
        (_, value, shown, decimals) => `console.log((${value}).toFixed(${decimals.length}), "=", "${shown}");`,
      );
      for (const [, actual, shown] of runIn(folder, checked).matchAll(/^(\S+) = (\S+)$/gm))
        expect(actual, code).toBe(shown);
    }
  },
);

test.each(pages.flatMap((page) => examplesOf(page, "yaml")))("a problem file of the manual is solved (%#)", (text) => {
  const file = readProblem(text);
  const u = file.solve();
  const [probe] = Object.values(file.probes);
  expect(u.at(probe)).toBeGreaterThan(10);
  expect(u.report.warnings).toEqual([]);
});

test("the scheme that the architecture adds has its orders", () => {
  const folder = consumer();
  const [source] = examplesOf("docs/architecture.md", "ts");
  const path = "./node_modules/covolume/dist/src/schemes/lumped.js";
  writeFileSync(join(folder, path), transformSync(source, { loader: "ts" }).code);
  const main = `
    import { converge, rectangle } from "covolume";
    import { lumpedFem } from "${path}";
    const problem = { mesh: rectangle({ cells: 8, shape: "triangle" }), scheme: lumpedFem(), diffusion: "1 + x", reaction: "u^2" };
    const { l2, h1 } = converge(problem, { exact: "exp(x)*sin(3*y)", levels: 3 }).series[0].rows[2].orders;
    console.log(l2.toFixed(1), h1.toFixed(1));`;
  expect(runIn(folder, main)).toBe("2.0 1.0\n");
});

describeInBrowser("the manual", (open) => {
  test("draws with its page that has no bundler", async () => {
    const folder = scratchFolder();
    cpSync("dist/covolume.js", join(folder, "covolume.js"));
    writeFileSync(join(folder, "index.html"), examplesOf("docs/embedding.md", "html")[0]);
    const { page, errors } = await open(folder);
    await expect.poll(() => page.evaluate("document.querySelector('canvas').width"), { timeout: 60_000 }).toBe(720);
    expect(errors).toEqual([]);
  });
});

test("every link leads to a file, and to a heading of it", () => {
  const anchorsOf = (page: string) =>
    Array.from(readFileSync(page, "utf8").matchAll(/^#+ (.*)/gm), ([, title]) =>
      title.toLowerCase().replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    Array.from(readFileSync(page, "utf8").matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)).filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    }),
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
