// Assembly on several threads. Each takes a run of the blocks, and leaves those that touch a row of an earlier run; the
// calling thread does them at the end. So every sum is taken in an order that timing cannot change.
import { type Doubles, inRanges, type Ints, type Scope } from "../../bindings/blocks.js";
import { Block, runBlocks } from "../../bindings/generated/kernels.js";
import { pool, sharesOf, together } from "../../bindings/team.js";
import { type Effect, store, total } from "../expression/effects.js";
import { add, checked, gather } from "../expression/graph.js";
import { assemble, type Assembled } from "../expression/program.js";

/** Fewer items are not worth waking threads for. */
const LEAST_ITEMS = 8192;

/** Each thread does this many blocks between two reports of progress, and a sixteenth of them in one call. */
const BLOCKS_PER_ROUND = 4096;

interface Shared {
  readonly count: number;
  readonly parts: { readonly first: number; readonly end: number; readonly program: Assembled }[];
  readonly isLeft: Ints;
}

const known = new WeakMap<Assembled, Shared>();

function runOn({ code, length }: Assembled, low: number, high: number, count: number, isLeft: Ints): void {
  inRanges(
    high - low,
    (first, end) => runBlocks(code, length, low + first, low + end, count, isLeft),
    BLOCKS_PER_ROUND / 16,
  );
}

function share(scope: Scope, effects: readonly Effect[], own: Assembled, count: number): Shared {
  const blocks = Math.ceil(count / Block.Lanes);
  const rows = [...new Set(effects.flatMap((effect) => effect.rows ?? []))];
  const isLeft = scope.rawInts(blocks);
  const marks: Doubles[] = [];
  const size = Math.max(...effects.map(({ rowCount = 0 }) => rowCount));
  const parts = sharesOf(blocks).map(([first, end], thread, all) => {
    const isTaken = add(...marks.flatMap((table) => rows.map((row) => gather(table, row))));
    const guard = checked(isTaken, { least: 0, most: 0, fail: () => new Error("A guard is never served.") }, []);
    const program = thread === 0 ? own : assemble(scope, [total(scope.doubles(1), 0, guard), ...effects]);
    if (thread + 1 === all.length) return { first, end, program };
    marks.push(scope.doubles(size));
    const markers = sharesOf(end - first).map((range) => ({
      range,
      marker: assemble(
        scope,
        rows.map((row) => store(marks[thread], row, 1)),
      ),
    }));
    together(markers, ({ range: [low, high], marker }) => runOn(marker, first + low, first + high, count, isLeft));
    return { first, end, program };
  });
  return { count, parts, isLeft };
}

export function runShared(
  scope: Scope,
  effects: readonly Effect[],
  own: Assembled,
  count: number,
  onProgress?: (done: number) => void,
): boolean {
  if (count < LEAST_ITEMS || own.hasCalls || effects.length === 0) return false;
  const earlier = known.get(own);
  const shared =
    earlier?.count === count && earlier.parts.length === pool.team?.size ? earlier : share(scope, effects, own, count);
  known.set(own, shared);
  const { parts, isLeft } = shared;
  const longest = Math.max(...parts.map(({ first, end }) => end - first));
  const round = (from: number, to: number): void => {
    for (const { program } of parts) program.prepare();
    together(parts, ({ first, end, program }) =>
      runOn(program, first + from, Math.min(end, first + to), count, isLeft),
    );
    if (to < longest) onProgress?.((count * to) / longest);
  };
  inRanges(longest, round, BLOCKS_PER_ROUND);
  // A block that stopped for a bad coefficient is among them, and now throws.
  isLeft.copy().forEach((flag, block) => flag && own.runAt(block * Block.Lanes, count));
  return true;
}
