// Puts the instances of an Abaqus file in their places, and names its sets.
import { CovolumeError } from "../../errors/error.js";
import { quote } from "../../errors/wording.js";
import { cross } from "../../mesh/mapping.js";
import { Content, elementType, placesOf } from "../mesh/content.js";
import { decode } from "../text.js";
import { Deck, keyOf } from "./deck.js";
import { faceOf } from "./elements.js";
import { type Instance, type Listing, type Member, readScopes } from "./parts.js";

/** Instances, ranges and sets of sets let a short file stand for much. It may stand for this many entries, and 50 for each of its bytes. */
const MOST_ENTRIES = 2_000_000;

/** An element is 4 times its number plus its dimension; -1 if it is no part of the mesh. */
const NO_ELEMENT = -1;

/** Turns a point about an axis by Rodrigues's formula, after a translation. */
function placerOf({ placing }: Instance): (point: number[]) => number[] {
  const shift = placing.find(({ length }) => length <= 3) ?? [];
  const turn = placing.find(({ length }) => length > 3) ?? [];
  const way = [0, 1, 2].map((axis) => turn[3 + axis] - turn[axis]);
  const unit = way.map((value) => value / Math.hypot(...way));
  const angle = (Math.PI / 180) * turn[6];
  return (point) => {
    const moved = point.map((value, axis) => value + (shift[axis] ?? 0));
    if (!angle || !unit.every(Number.isFinite)) return moved;
    const arm = moved.map((value, axis) => value - turn[axis]);
    const across = cross(unit, arm) as number[];
    const inwards = cross(unit, across) as number[];
    return moved.map((value, axis) => value + Math.sin(angle) * across[axis] + (1 - Math.cos(angle)) * inwards[axis]);
  };
}

/** An instance, or the model, with its own numbers and sets. */
interface Scope {
  readonly NSET: (tag: number) => number | undefined;
  readonly ELSET: (tag: number) => number | undefined;
  /** By kind and name. */
  readonly sets: Map<string, { readonly name: string; readonly members: number[] }>;
}

class Assembly {
  readonly content = new Content("Abaqus");
  readonly coordinates: number[] = [];
  readonly #scopes = new Map<string, Scope>();
  #entriesLeft: number;

  constructor(
    private readonly deck: Deck,
    byteCount: number,
  ) {
    this.#entriesLeft = MOST_ENTRIES + 50 * byteCount;
  }

  #spend(entries: number): void {
    if ((this.#entriesLeft -= entries) >= 0) return;
    throw new CovolumeError(
      "out-of-memory",
      "The instances and sets of the Abaqus file stand for far more than it lists. Save it without parts.",
    );
  }

  /** Abaqus puts the middle of a line of three nodes second, and some programs put it last. */
  #endsOf(nodes: number[]): number[] {
    const { coordinates } = this;
    const reach = (node: number): number =>
      Math.hypot(...[0, 1, 2].map((axis) => coordinates[3 * node + axis] - coordinates[3 * nodes[0] + axis]));
    return reach(nodes[1]) > reach(nodes[2]) ? nodes : [nodes[0], nodes[2], nodes[1]];
  }

  #addMesh(instance: Instance): Scope {
    const { deck, content, coordinates } = this;
    const twice = (what: string) => (tag: number) =>
      new CovolumeError("invalid-file", `Abaqus file: ${what} ${tag} is defined twice.`);
    const firstNode = coordinates.length / 3;
    const place = placerOf(instance);
    for (const part of instance.parts) {
      this.#spend(part.coordinates.length + part.blocks.length + part.listings.length);
      for (let start = 0; start < part.coordinates.length; start += 3)
        coordinates.push(...place(part.coordinates.slice(start, start + 3)));
    }
    const nodeOf = placesOf(
      instance.parts.flatMap(({ nodeTags }) => nodeTags),
      twice("node"),
    );
    const blocks = instance.parts.flatMap((part) => part.blocks);
    const elements: number[] = [];
    for (const { type, line, tags, nodes } of blocks) {
      this.#spend(tags.length + nodes.length);
      const own: number[] = [];
      tags.forEach((tag, index) => {
        if (!type) return void elements.push(NO_ELEMENT);
        for (let k = 0; k < type.nodes; k++) {
          const nodeTag = nodes[index * type.nodes + k];
          if (nodeOf(nodeTag) < 0)
            throw deck.error(`element ${tag} uses node ${nodeTag}, which the file does not define.`, line);
          own[k] = firstNode + nodeOf(nodeTag);
        }
        elements.push(
          4 * content.add(type, type.dimension === 1 && type.nodes === 3 ? this.#endsOf(own) : own, tag) +
            type.dimension,
        );
      });
    }
    const elementOf = placesOf(
      blocks.flatMap(({ tags }) => tags),
      twice("element"),
    );
    return {
      NSET: (tag) => (nodeOf(tag) < 0 ? undefined : firstNode + nodeOf(tag)),
      ELSET: (tag) => elements[elementOf(tag)],
      sets: new Map(),
    };
  }

  /** The nodes or the elements that a member stands for. A range may have gaps. */
  #resolve(scope: Scope, kind: "NSET" | "ELSET", member: Member, line: number): readonly number[] {
    if (typeof member === "object") {
      const [first, last, step] = member;
      this.#spend(Math.max(0, (last - first) / step));
      const found = [];
      for (let tag = first; tag <= last; tag += step) found.push(scope[kind](tag) ?? NO_ELEMENT);
      return found;
    }
    const found =
      typeof member === "number" ? scope[kind](member) : scope.sets.get(`${kind} ${keyOf(member)}`)?.members;
    if (found !== undefined) {
      this.#spend(typeof found === "number" ? 1 : found.length);
      return typeof found === "number" ? [found] : found.slice();
    }
    const [, instance = "", rest] = /^(.+?)\.(.+)$/.exec(String(member)) ?? [];
    const other = this.#scopes.get(keyOf(instance));
    if (other && instance) return this.#resolve(other, kind, /^\d+$/.test(rest) ? Number(rest) : rest, line);
    const what =
      typeof member === "number" ? `${kind === "NSET" ? "node" : "element"} ${member}` : `the set ${quote(member)}`;
    throw this.deck.error(`the set uses ${what}, which the file does not define.`, line);
  }

  /** A face becomes an element of its own. */
  #faceOf(element: number, face: string, line: number): number {
    if (face === "SPOS" || face === "SNEG") return element;
    const dimension = element % 4;
    const nodes = faceOf(dimension, this.content.elements[dimension].cornersOf(element >> 2), face);
    if (!nodes) throw this.deck.error(`an element of the surface has no face ${quote(face)}.`, line);
    return 4 * this.content.add(elementType(dimension - 1, nodes.length), nodes, 0) + dimension - 1;
  }

  #addListing(scope: Scope, { kind, name, line, isInternal, instance, members, faces }: Listing, prefix: string): void {
    const source = instance === undefined ? scope : this.#scopes.get(keyOf(instance));
    if (!source) throw this.deck.error(`no instance is named ${quote(instance ?? "")}.`, line);
    const key = `${kind} ${keyOf(name)}`;
    const set = scope.sets.get(key) ?? { name: prefix + name, members: [] };
    if (kind === "NSET" && !isInternal && !scope.sets.has(key))
      this.content.sets.push({ name: set.name, nodes: set.members });
    scope.sets.set(key, set);
    const elements: number[] = [];
    const skin: number[] = [];
    members.forEach((member, index) => {
      for (const found of this.#resolve(source, kind === "NSET" ? kind : "ELSET", member, line)) {
        if (found === NO_ELEMENT) continue;
        set.members.push(found);
        const element = faces?.[index] ? this.#faceOf(found, faces[index], line) : found;
        if (kind !== "NSET") (faces?.[index] === "" ? skin : elements).push(element % 4, element >> 2);
      }
    });
    if (!isInternal)
      this.content.sets.push({ name: set.name, elements }, { name: set.name, elements: skin, isSkin: true });
  }

  /** `prefix` comes before the names of its sets. */
  add(instance: Instance, prefix: string): void {
    const scope = this.#addMesh(instance);
    this.#scopes.set(keyOf(instance.name), scope);
    const listings = instance.parts.flatMap((part) => part.listings);
    // A surface may stand before the sets that it is made of.
    for (const isSurface of [false, true])
      for (const listing of listings)
        if ((listing.kind === "SURFACE") === isSurface) this.#addListing(scope, listing, prefix);
  }
}

export function parseAbaqus(bytes: Uint8Array): Content {
  const deck = new Deck(decode(bytes));
  const { model, instances } = readScopes(deck);
  const assembly = new Assembly(deck, bytes.length);
  for (const instance of instances) assembly.add(instance, instances.length > 1 ? `${instance.name}.` : "");
  assembly.add({ name: "", parts: [model], placing: [] }, "");
  assembly.content.coordinates = Float64Array.from(assembly.coordinates);
  return assembly.content;
}
