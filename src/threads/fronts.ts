// The multifrontal factorisation on several threads: first whole subtrees, and then the fronts above them, each of which
// shares its updates. Every entry is computed just as one thread would.
import { complementLength, Outcome, Progress } from "../../bindings/generated/kernels.js";
import { pool, together } from "../../bindings/team.js";
import type { Elimination, OnFraction } from "../linalg/multifrontal.js";
import type { Symbolic } from "../linalg/symbolic.js";

/** Fewer operations are not worth waking threads for. */
const LEAST_OPERATIONS = 5e7;

/** Moving an entry of a front costs about as much as this many operations. */
const ENTRY_COST = 30;

const MOST_IMBALANCE = 1.04;
const MOST_SUBTREES = 200;

interface Subtree {
  readonly first: number;
  readonly root: number;
  readonly cost: number;
  readonly entries: number;
}

/** The subtrees of each thread, in the order of their fronts. The heaviest is split until they can be dealt out evenly. */
function deal({ fronts }: Symbolic, threads: number): Subtree[][] {
  const parents = fronts.parent.view;
  const pivotStart = fronts.pivotStart.view;
  const rowStart = fronts.rowStart.view;
  const [costs, entries, sizes] = [0, 1, 2].map(() => new Float64Array(fronts.count));
  for (let front = 0; front < fronts.count; front++) {
    const size = rowStart[front + 1] - rowStart[front];
    const rest = size - (pivotStart[front + 1] - pivotStart[front]);
    costs[front] += (size * size * size - rest * rest * rest) / 3 + ENTRY_COST * size * size;
    entries[front] += ((size - rest) * (size + rest + 1)) / 2;
    sizes[front]++;
    if (parents[front] < 0) continue;
    costs[parents[front]] += costs[front];
    entries[parents[front]] += entries[front];
    sizes[parents[front]] += sizes[front];
  }
  const subtreesIn = (first: number, end: number): Subtree[] => {
    const found = [];
    for (let root = end - 1; root >= first; root -= sizes[root])
      found.push({ first: root + 1 - sizes[root], root, cost: costs[root], entries: entries[root] });
    return found;
  };
  // A constrained degree of freedom is a tree of its own, and is left to the calling thread.
  const isWorthwhile = ({ cost }: Subtree): boolean => cost > LEAST_OPERATIONS / 1000;
  for (let subtrees = subtreesIn(0, fronts.count).filter(isWorthwhile), splits = 0; ; splits++) {
    const hands = Array.from({ length: threads }, (): Subtree[] => []);
    const loads = new Array<number>(threads).fill(0);
    for (const subtree of subtrees.sort((a, b) => b.cost - a.cost).slice(0, MOST_SUBTREES)) {
      const lightest = loads.indexOf(Math.min(...loads));
      hands[lightest].push(subtree);
      loads[lightest] += subtree.cost;
    }
    if (subtrees.length === 0 || splits === MOST_SUBTREES || Math.max(...loads) <= MOST_IMBALANCE * Math.min(...loads))
      return hands.map((hand) => hand.sort((a, b) => a.root - b.root));
    subtrees = [...subtrees.slice(1), ...subtreesIn(subtrees[0].first, subtrees[0].root).filter(isWorthwhile)];
  }
}

/** Puts a Schur complement from another stack on top of this one. */
function push({ work, settle }: Elimination, complement: Elimination["work"]["stack"]): void {
  const used = work.progress.view[Progress.StackUsed];
  if (used + complement.length > work.stackLength) {
    Object.assign(work.progress.view, {
      [Progress.Outcome]: Outcome.NeedsStack,
      [Progress.Detail]: used + complement.length,
    });
    settle();
  }
  work.stack.view.set(complement.view, used);
  work.progress.view[Progress.StackUsed] += complement.length;
}

export function eliminateShared(
  symbolic: Symbolic,
  create: (share: number) => Elimination,
  onFraction?: OnFraction,
): Elimination[] | undefined {
  if (symbolic.operations < LEAST_OPERATIONS) return undefined;
  const { fronts } = symbolic;
  const shareOf = (subtrees: Subtree[]): number =>
    subtrees.reduce((sum, { entries }) => sum + entries, 0) / symbolic.entries;
  const hands = deal(symbolic, pool.team?.size ?? 1).map((subtrees) => ({ subtrees, part: create(shareOf(subtrees)) }));
  onFraction?.(0);
  // Each first asks for its store. Getting all before any starts keeps them in step.
  for (const {
    subtrees: [subtree],
    part,
  } of hands) {
    if (subtree) part.attempt(subtree.first, subtree.first + 1);
    part.settle();
  }
  do together(hands, ({ subtrees, part }) => subtrees.forEach(({ first, root }) => part.attempt(first, root + 1)));
  while (hands.filter(({ part }) => !part.settle()).length > 0);

  const done = hands.flatMap(({ subtrees, part: { work } }) => {
    let top = work.progress.view[Progress.StackUsed];
    return subtrees.toReversed().map((subtree) => {
      const length = fronts.parent.view[subtree.root] < 0 ? 0 : complementLength(work, top);
      return { ...subtree, complement: work.stack.part((top -= length), length) };
    });
  });
  const rest = create(1 - shareOf(done));
  const shareDone = shareOf(done);
  rest.work.isShared = 1;
  let next = 0;
  for (const { first, root, complement } of [
    ...done.sort((a, b) => a.root - b.root),
    { first: fronts.count, root: 0, complement: undefined },
  ]) {
    onFraction?.(shareDone);
    do rest.attempt(next, first);
    while (!rest.settle());
    if (complement) push(rest, complement);
    next = root + 1;
  }
  return [rest, ...hands.map(({ part }) => part)];
}
