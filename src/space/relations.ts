// Unknowns that are differences. Across an interface or a sliver of a cell, a value is that on the other side plus its own
// unknown. A given jump is then a constraint, and no huge conductance cancels against itself.
import type { Combination, Space } from "./space.js";

/** Two nodes to relate. Across an interface, the first is on the minus side. */
export interface Pair {
  readonly nodes: readonly [number, number];
  /** The number of the interface; undefined for a sliver. */
  readonly interfaceIndex?: number;
}

/** The unknown of `node` is its value less that of `parent`: the jump times `sign`. */
export interface Link {
  readonly node: number;
  readonly parent: number;
  readonly sign: number;
  readonly interfaceIndex?: number;
}

export interface Relations {
  /** By unknown. */
  readonly links: ReadonlyMap<number, Link>;
  /** For each node that is more than one unknown, what it is of them. */
  readonly expansions: ReadonlyMap<number, Combination>;
}

/** What relations need of a numbering. */
interface Numbered {
  readonly unknownOf: Int32Array;
  readonly relations?: Relations;
}

/** Each member of a chain couples to all before it. */
const LONGEST_CHAIN = 32;

/** A forest of the pairs, taken in order. One that would close a loop, or join two pinned nodes, is left out. */
function linksOf(unknownOf: Int32Array, pairs: readonly Pair[], pinned: readonly number[]): Map<number, Link> {
  const groupOf = new Map<number, { members: number[]; isPinned: boolean }>();
  const roots = new Set(pinned.map((node) => unknownOf[node]));
  const group = (unknown: number): { members: number[]; isPinned: boolean } =>
    groupOf.get(unknown) ?? { members: [unknown], isPinned: roots.has(unknown) };
  const neighbours = new Map<number, (Link & { unknown: number })[]>();
  for (const { nodes, interfaceIndex } of pairs) {
    const ends = nodes.map((node) => unknownOf[node]);
    const [one, other] = ends.map(group);
    const members = [...one.members, ...other.members];
    if (
      one.members.includes(ends[1]) ||
      (one.isPinned && other.isPinned) ||
      (interfaceIndex === undefined && members.length > LONGEST_CHAIN)
    )
      continue;
    const united = { members, isPinned: one.isPinned || other.isPinned };
    for (const member of members) groupOf.set(member, united);
    ends.forEach((parent, end) =>
      neighbours.set(parent, [
        ...(neighbours.get(parent) ?? []),
        { unknown: ends[1 - end], node: nodes[1 - end], parent, sign: 1 - 2 * end, interfaceIndex },
      ]),
    );
  }
  const links = new Map<number, Link>();
  for (const { members } of new Set(groupOf.values())) {
    const reached = new Set([members.find((member) => roots.has(member)) ?? members[0]]);
    for (const parent of reached) {
      for (const link of neighbours.get(parent) ?? []) if (!reached.has(link.unknown)) links.set(link.unknown, link);
      for (const { unknown } of neighbours.get(parent) ?? []) reached.add(unknown);
    }
  }
  return links;
}

/** `pinned` nodes keep plain unknowns. `nodes` has all that may share an unknown with a node of a pair. */
export function relate(
  space: Space,
  { unknownOf }: Numbered,
  pairs: readonly Pair[],
  pinned: readonly number[],
  nodes: readonly number[],
): Relations {
  const links = linksOf(unknownOf, pairs, pinned);
  const chainOf = (unknown: number): [number, number][] => {
    const link = links.get(unknown);
    return [...(link ? chainOf(link.parent) : []), [unknown, 1]];
  };
  const expansions = new Map<number, Combination>();
  for (const node of [...pairs.flatMap((pair) => pair.nodes), ...nodes])
    if (links.has(unknownOf[node])) expansions.set(node, chainOf(unknownOf[node]));
  for (const [slave, masters] of space.slaves ?? []) {
    const sums = new Map<number, number>();
    for (const [master, weight] of masters)
      for (const [unknown] of chainOf(unknownOf[master])) sums.set(unknown, (sums.get(unknown) ?? 0) + weight);
    expansions.set(slave, [...sums]);
  }
  return { links, expansions };
}

export function expansionOf({ unknownOf, relations }: Numbered, node: number): Combination {
  return relations?.expansions.get(node) ?? (unknownOf[node] < 0 ? [] : [[unknownOf[node], 1]]);
}

/** The unknowns that some nodes are made of, and for each node its factors of them. */
export function mixingOf(numbering: Numbered, nodes: readonly number[]): { unknowns: number[]; factors: number[][] } {
  const expansions = nodes.map((node) => new Map(expansionOf(numbering, node)));
  const unknowns = [...new Set(expansions.flatMap((terms) => [...terms.keys()]))];
  return { unknowns, factors: expansions.map((terms) => unknowns.map((unknown) => terms.get(unknown) ?? 0)) };
}
