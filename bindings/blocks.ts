// Typed arrays in WASM memory, and the scopes that own them.
import { allocate, footprint, release } from "./heap.js";
import { memory } from "./instance.js";

interface ViewType<View> {
  new (buffer: ArrayBuffer, address: number, length: number): View;
  readonly BYTES_PER_ELEMENT: number;
}

export class Block<View extends Float64Array | Int32Array> {
  #address: number;
  #length: number;
  readonly #type: ViewType<View>;
  /** The block that holds the memory: this one, or the one that it is a part of. */
  readonly #owner: Block<View>;

  constructor(type: ViewType<View>, address: number, length: number, owner?: Block<View>) {
    this.#type = type;
    this.#address = address;
    this.#length = length;
    this.#owner = owner ?? this;
  }

  get length(): number {
    return this.#length;
  }

  get address(): number {
    if (this.#owner.#address < 0) throw new Error("A block was used after its release.");
    return this.#address;
  }

  /** A window on the content. Any allocation may invalidate it, so take it anew each time. */
  get view(): View {
    return new this.#type(memory().buffer, this.address, this.#length);
  }

  /** The content as an ordinary array. */
  copy(): View {
    return this.view.slice() as View;
  }

  part(start: number, length = this.#length - start): Block<View> {
    return new Block(this.#type, this.address + start * this.#type.BYTES_PER_ELEMENT, length, this.#owner);
  }

  /** Gives back all but the first `length` entries. */
  shrink(length: number): this {
    const kept = footprint(length * this.#type.BYTES_PER_ELEMENT);
    release(this.address + kept, footprint(this.#length * this.#type.BYTES_PER_ELEMENT) - kept);
    this.#length = length;
    return this;
  }

  /** Gives the memory back before the scope ends. */
  release(): void {
    if (this.#owner !== this || this.#address < 0) return;
    release(this.#address, footprint(this.#length * this.#type.BYTES_PER_ELEMENT));
    this.#address = -1;
  }
}

export type Doubles = Block<Float64Array>;
export type Ints = Block<Int32Array>;

/** Owns blocks and releases them together. A size gives a block of zeros; an array gives a copy of it. */
export class Scope {
  #owned: { release(): void }[] = [];

  doubles(content: number | ArrayLike<number>): Doubles {
    return this.#create(Float64Array, content, true);
  }

  ints(content: number | ArrayLike<number>): Ints {
    const block = this.#create(Int32Array, content, false);
    // These are mostly counts, and a fresh page that is read before it is written costs two faults.
    if (typeof content === "number") block.view.fill(0);
    return block;
  }

  /** A block of undefined content, for a kernel that writes before it reads. No page is touched until then. */
  rawDoubles(length: number): Doubles {
    return this.#create(Float64Array, length, false);
  }

  rawInts(length: number): Ints {
    return this.#create(Int32Array, length, false);
  }

  /** A scope that can be released early, and is released with this one otherwise. */
  child(): Scope {
    const child = new Scope();
    this.#owned.push(child);
    return child;
  }

  release(): void {
    for (const owned of this.#owned.splice(0)) owned.release();
  }

  #create<View extends Float64Array | Int32Array>(
    type: ViewType<View>,
    content: number | ArrayLike<number>,
    zeroed: boolean,
  ): Block<View> {
    const isSize = typeof content === "number";
    const length = isSize ? content : content.length;
    const block = new Block(type, allocate(footprint(length * type.BYTES_PER_ELEMENT), zeroed && isSize), length);
    this.#owned.push(block);
    if (!isSize) block.view.set(content);
    return block;
  }
}

/** Runs `work` with scratch memory that is released when it returns or throws. */
export function withScope<Result>(work: (scope: Scope) => Result): Result {
  const scope = new Scope();
  try {
    return work(scope);
  } finally {
    scope.release();
  }
}

/**
 * Calls a kernel on consecutive ranges of [0, count). An engine swaps in a function's optimised code only between
 * calls, so one long call would run unoptimised to its end.
 */
export function inRanges(count: number, kernel: (first: number, end: number) => void, size = 8192): void {
  for (let first = 0; first < count; first += size) kernel(first, Math.min(count, first + size));
}
