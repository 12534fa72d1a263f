// Chromium, and a server on localhost for it. The browser tests use them too.
import { existsSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

/** The one that CHROMIUM names, or the first on the PATH. */
export const CHROMIUM = (
  process.env.CHROMIUM ? [process.env.CHROMIUM] : ["chromium", "chromium-browser", "google-chrome"]
)
  .flatMap((name) => [name, ...(process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name))])
  .find((path) => existsSync(path) && statSync(path).isFile());

export function launch(): Promise<Browser> {
  return chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
}

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
};

/** What lets a page share memory with its workers. */
export const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

/** Serves a folder. Where it has no index.html, that is an empty page. */
export async function serve(
  folder: string,
  headers: Record<string, string> = {},
): Promise<{ url: string; close(): void }> {
  const server = createServer((request, response) => {
    const path = join(folder, new URL(request.url ?? "", "http://localhost").pathname.replace(/\/$/, "/index.html"));
    const content =
      existsSync(path) && statSync(path).isFile()
        ? readFileSync(path)
        : path.endsWith("index.html")
          ? "<!doctype html>"
          : undefined;
    response
      .writeHead(content || path.endsWith("favicon.ico") ? 200 : 404, {
        "Content-Type": TYPES[extname(path)] ?? "application/octet-stream",
        ...headers,
      })
      .end(content);
  });
  await new Promise<void>((resume) => server.listen(0, "127.0.0.1", resume));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
