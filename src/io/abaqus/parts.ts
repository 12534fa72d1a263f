// What an Abaqus file defines in each of its scopes: a part, an instance of one, or the model around them.
import { quote } from "../../errors/wording.js";
import type { ElementType } from "../mesh/content.js";
import { type Deck, keyOf, type Keyword, unquoted } from "./deck.js";
import { LUMPED, typeNamed } from "./elements.js";

/** A number, the name of a set, or a range of numbers. Either of the first two may follow an instance's name and a dot. */
export type Member = number | string | readonly [first: number, last: number, step: number];

/** One keyword's share of a set. */
export interface Listing {
  readonly kind: "NSET" | "ELSET" | "SURFACE";
  readonly name: string;
  readonly line: number;
  readonly isInternal: boolean;
  /** That whose numbers it lists, if not its own scope. */
  readonly instance?: string;
  readonly members: Member[];
  /** Of a surface of elements: the face of each member. */
  readonly faces?: string[];
}

export interface Block {
  /** Undefined for elements that are no part of a mesh. */
  readonly type: ElementType | undefined;
  readonly line: number;
  readonly tags: number[];
  readonly nodes: number[];
}

export class Part {
  readonly nodeTags: number[] = [];
  readonly coordinates: number[] = [];
  readonly blocks: Block[] = [];
  readonly listings: Listing[] = [];
}

export interface Instance {
  readonly name: string;
  /** That which it is a copy of, and what it defines itself. */
  readonly parts: readonly Part[];
  /** A translation; then the two points of an axis and an angle in degrees. Either may be missing. */
  readonly placing: number[][];
}

const UNREAD = ["INCLUDE", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT"];

function listing(
  deck: Deck,
  part: Part,
  kind: Listing["kind"],
  { parameters }: Keyword,
  more: Partial<Listing> = {},
): Listing {
  const name = parameters.get(kind === "SURFACE" ? "NAME" : kind) ?? more.name;
  if (!name) throw deck.error(`the set needs a name, as in ${kind === "SURFACE" ? "NAME" : kind}=left.`);
  const made = {
    kind,
    line: deck.line,
    isInternal: parameters.has("INTERNAL"),
    instance: parameters.get("INSTANCE"),
    members: [],
    ...more,
    name: name.normalize(),
  };
  part.listings.push(made);
  return made;
}

function readNodes(deck: Deck, part: Part, keyword: Keyword): void {
  if (keyOf(keyword.parameters.get("SYSTEM") ?? "R") !== "R")
    throw deck.error("only rectangular coordinates can be read.");
  const set = keyword.parameters.has("NSET") ? listing(deck, part, "NSET", keyword) : undefined;
  for (let entries = deck.data(); entries; entries = deck.data()) {
    if (entries.length < 2) throw deck.error("a node needs a number and its coordinates, with commas between them.");
    const tag = deck.tag(entries[0]);
    part.nodeTags.push(tag);
    part.coordinates.push(deck.number(entries[1]), deck.number(entries[2]), deck.number(entries[3]));
    set?.members.push(tag);
  }
}

function readElements(deck: Deck, part: Part, keyword: Keyword): void {
  const name = keyOf(keyword.parameters.get("TYPE") ?? "");
  const block: Block = { type: typeNamed(name), line: deck.line, tags: [], nodes: [] };
  if (!block.type && !LUMPED.test(name))
    throw deck.error(`the element type ${quote(name)} is not known. Use one such as CPS4 or C3D8.`);
  part.blocks.push(block);
  if (keyword.parameters.has("ELSET")) listing(deck, part, "ELSET", keyword, { members: block.tags });
  const count = block.type?.nodes ?? 0;
  for (let entries = deck.data(); entries; entries = deck.data()) {
    const tag = deck.tag(entries[0]);
    // A line holds at most 16 entries, so only an element with many nodes goes on in the next.
    while (entries.length <= count) {
      const more: string[] | undefined = count > 8 || entries.length >= 8 ? deck.data() : undefined;
      if (!more)
        throw deck.error(`element ${tag} needs ${count} nodes. The file is cut off, or its type is not ${name}.`);
      entries = [...entries, ...more];
    }
    if (entries.length > count + 1 && (block.type?.dimension ?? 0) > 1)
      throw deck.error(`element ${tag} has more than the ${count} nodes of ${name}.`);
    block.tags.push(tag);
    for (let index = 1; index <= count; index++) block.nodes.push(deck.tag(entries[index]));
  }
}

const memberOf = (deck: Deck, entry: string): Member =>
  /^\s*\d+\s*$/.test(entry) ? deck.tag(entry) : entry.replaceAll('"', "").trim().normalize();

function readSet(deck: Deck, part: Part, keyword: Keyword): void {
  if (keyword.name === "NSET" && keyword.parameters.has("ELSET"))
    throw deck.error("a set of nodes cannot be read from ELSET. List its nodes.");
  const { members } = listing(deck, part, keyword.name as Listing["kind"], keyword);
  for (let entries = deck.data(); entries; entries = deck.data()) {
    if (keyword.parameters.has("GENERATE"))
      members.push([deck.tag(entries[0]), deck.tag(entries[1]), deck.tag(entries[2] ?? "1") || 1]);
    else for (const entry of entries) if (entry.trim() !== "") members.push(memberOf(deck, entry));
  }
}

function readSurface(deck: Deck, part: Part, keyword: Keyword): void {
  const type = keyOf(keyword.parameters.get("TYPE") ?? "ELEMENT");
  if (type !== "ELEMENT" && type !== "NODE") return;
  if (keyword.parameters.has("COMBINE") || keyword.parameters.has("CROP"))
    throw deck.error("a surface that is made of others cannot be read. List its faces.");
  const { members, faces } =
    type === "NODE"
      ? listing(deck, part, "NSET", keyword, { name: keyword.parameters.get("NAME") })
      : listing(deck, part, "SURFACE", keyword, { faces: [] });
  for (let entries = deck.data(); entries; entries = deck.data()) {
    if (entries.length === 0) continue;
    members.push(memberOf(deck, entries[0]));
    faces?.push(keyOf(unquoted(entries[1] ?? "")));
  }
}

const READERS = new Map([
  ["NODE", readNodes],
  ["ELEMENT", readElements],
  ["NSET", readSet],
  ["ELSET", readSet],
  ["SURFACE", readSurface],
]);

/** Materials, steps and loads are passed over. A file with parts but no assembly has each of them once. */
export function readScopes(deck: Deck): { model: Part; instances: Instance[] } {
  const model = new Part();
  const parts = new Map<string, Instance>();
  const instances: Instance[] = [];
  let scope = model;
  for (let keyword = deck.keyword(); keyword; keyword = deck.keyword()) {
    const { name, parameters } = keyword;
    const reader = READERS.get(name);
    if (UNREAD.includes(name) || (reader && parameters.has("INPUT")) || (name === "SYSTEM" && deck.data()))
      throw deck.error(
        `*${name}${reader ? " with INPUT" : ""} cannot be read. Save the mesh with all its nodes and elements listed in one file.`,
      );
    reader?.(deck, scope, keyword);
    if (name === "ENDPART" || name === "ENDINSTANCE") scope = model;
    if (name !== "PART" && name !== "INSTANCE") continue;
    const own = { name: parameters.get("NAME") ?? "", parts: [(scope = new Part())], placing: [] as number[][] };
    if (name === "PART") {
      parts.set(keyOf(own.name), own);
      continue;
    }
    const original = parts.get(keyOf(parameters.get("PART") ?? ""));
    if (!original) throw deck.error(`no part is named ${quote(parameters.get("PART") ?? "")}.`);
    for (let entries = deck.data(); entries; entries = deck.data())
      own.placing.push(entries.map((entry) => deck.number(entry)));
    instances.push({ ...own, parts: [...original.parts, scope] });
  }
  if (scope !== model) throw deck.error("a part or an instance has no end. The file is cut off.");
  return { model, instances: instances.length > 0 ? instances : [...parts.values()] };
}
