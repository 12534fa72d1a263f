// The snippets of the manual run, and its links lead somewhere.
import { readProblem } from "covolume/io";
import { transformSync } from "esbuild";
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import ts from "typescript";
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
      const claims = code.match(/console\.log\(.*\/\//g) ?? [];
      const checked = code
        .replace(
          /^console\.log\((.*)\); \/\/ (-?\d+\.?(\d*))$/gm,
          (_, value, shown, decimals) => `console.log((${value}).toFixed(${decimals.length}), "=", "${shown}");`,
        )
        .replace(/^console\.log\((.*)\); \/\/ (true|false)$/gm, 'console.log($1, "=", "$2");');
      const compared = Array.from(runIn(folder, checked).matchAll(/^(\S+) = (\S+)$/gm));
      for (const [, actual, shown] of compared) expect(actual, code).toBe(shown);
      expect(compared, code).toHaveLength(claims.length);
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

/** Puts a module of the architecture's page into a copy of the package. */
function install(folder: string, name: string, path: string) {
  const source = examplesOf("docs/architecture.md", "ts").find((code) => code.includes(name)) as string;
  const installed = `./node_modules/covolume/dist/src/${path}.js`;
  writeFileSync(join(folder, installed), transformSync(source, { loader: "ts" }).code);
  return { source, path: installed };
}

test("the modules that the architecture adds compile", () => {
  const [equation, scheme] = examplesOf("docs/architecture.md", "ts");
  const added = new Map([
    [resolve("src/equations/soap-film.ts"), equation],
    [resolve("src/schemes/lumped.ts"), scheme],
  ]);
  const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, resolve("."));
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => added.get(name) ?? ts.sys.readFile(name);
  const program = ts.createProgram([...added.keys()], options, host);
  const faults = [...added.keys()].flatMap((name) => program.getSemanticDiagnostics(program.getSourceFile(name)));
  expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).toEqual([]);
});

test("the equation that the architecture adds is short, and finds Scherk's surface", () => {
  const folder = consumer();
  const { source, path } = install(folder, "solveFilm", "equations/soap-film");
  expect(source.split("\n").length).toBeLessThan(60);
  const main = `
    import { fem, fve, rectangle } from "covolume";
    import { solveFilm } from "${path}";
    const height = "log(cos(y) / cos(x))";
    for (const scheme of [fve(), fem({ degree: 2 })]) {
      const [coarse, fine] = [16, 32].map((cells) => {
        const mesh = rectangle({ x: [-1, 1], y: [-1, 1], cells });
        return solveFilm({ mesh, scheme, boundary: { "*": { height } } }).error(height).l2;
      });
      console.log(Math.log2(coarse / fine).toFixed(1));
    }`;
  expect(runIn(folder, main)).toBe("2.0\n3.0\n");
});

test("the scheme that the architecture adds has its orders", () => {
  const folder = consumer();
  const { path } = install(folder, "lumpedFem", "schemes/lumped");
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
