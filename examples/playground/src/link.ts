// A problem and its files in the fragment of a URL: "#1." and then deflated JSON in URL-safe base 64.
import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";

export interface Project {
  readonly text: string;
  readonly files: ReadonlyMap<string, Uint8Array>;
}

const PREFIX = "#1.";

/** A link may be a thousand times smaller than its content, which must not fill the memory. */
const MOST_BYTES = 2 ** 24;

export function toFragment({ text, files }: Project): string {
  const bytes = strToU8(
    JSON.stringify({ text, files: Array.from(files, ([name, content]) => [name, btoa(strFromU8(content, true))]) }),
  );
  const fragment = btoa(strFromU8(deflateSync(bytes), true))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
  // Browsers take URLs of two million characters.
  if (bytes.length >= MOST_BYTES || fragment.length > 2e6)
    throw new Error("The problem and its mesh are too large for a link. Send the files.");
  return PREFIX + fragment;
}

export function fromFragment(fragment: string): Project {
  try {
    if (!fragment.startsWith(PREFIX)) throw new Error("Unknown version");
    const packed = strToU8(atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/")), true);
    const { text, files } = JSON.parse(strFromU8(inflateSync(packed, { out: new Uint8Array(MOST_BYTES) }))) as {
      text: unknown;
      files: [unknown, string][];
    };
    if (typeof text !== "string") throw new Error("No text");
    return { text, files: new Map(files.map(([name, content]) => [String(name), strToU8(atob(content), true)])) };
  } catch (cause) {
    throw new Error("This link is cut short, or is from a later playground. An example is shown in its place.", {
      cause,
    });
  }
}
