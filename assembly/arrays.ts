// Typed pointers. They know no length and check nothing: the bindings size every buffer, with a cache line to spare.

@unmanaged
@final
export class Doubles {
  @inline
  @operator("[]")
  at(index: i32): f64 {
    return load<f64>(changetype<usize>(this.from(index)));
  }

  @inline
  @operator("[]=")
  put(index: i32, value: f64): void {
    store<f64>(changetype<usize>(this.from(index)), value);
  }

  /** The pointer to entry `index`. */
  @inline
  from(index: i32): Doubles {
    return changetype<Doubles>(changetype<usize>(this) + ((<usize>index) << 3));
  }

  /** Entries `index` and `index + 1`. */
  @inline
  pair(index: i32): v128 {
    return v128.load(changetype<usize>(this.from(index)));
  }

  @inline
  setPair(index: i32, value: v128): void {
    v128.store(changetype<usize>(this.from(index)), value);
  }

  /** Entry `index` in both lanes. */
  @inline
  twice(index: i32): v128 {
    return v128.load64_splat(changetype<usize>(this.from(index)));
  }

  /** Entries `first` and `second`, from anywhere. */
  @inline
  two(first: i32, second: i32): v128 {
    return v128.load64_lane(
      changetype<usize>(this.from(second)),
      v128.load64_zero(changetype<usize>(this.from(first))),
      1,
    );
  }

  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, (<usize>count) << 3);
  }

  @inline
  copyFrom(source: Doubles, count: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), (<usize>count) << 3);
  }

  @inline
  swap(first: i32, second: i32): void {
    const kept = this[first];
    this[first] = this[second];
    this[second] = kept;
  }
}

@unmanaged
@final
export class Ints {
  @inline
  @operator("[]")
  at(index: i32): i32 {
    return load<i32>(changetype<usize>(this.from(index)));
  }

  @inline
  @operator("[]=")
  put(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this.from(index)), value);
  }

  @inline
  from(index: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + ((<usize>index) << 2));
  }

  /** Entries `index` to `index + 3`. */
  @inline
  four(index: i32): v128 {
    return v128.load(changetype<usize>(this.from(index)));
  }

  /** Returns entry `index`, and adds one to it. */
  @inline
  advance(index: i32): i32 {
    const value = this[index];
    this[index] = value + 1;
    return value;
  }

  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, (<usize>count) << 2);
  }

  /** Sets the first `count` entries to -1. */
  @inline
  unset(count: i32): void {
    memory.fill(changetype<usize>(this), 255, (<usize>count) << 2);
  }

  @inline
  copyFrom(source: Ints, count: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), (<usize>count) << 2);
  }

  @inline
  swap(first: i32, second: i32): void {
    const kept = this[first];
    this[first] = this[second];
    this[second] = kept;
  }
}

/** sum + a b, in both lanes. @inline */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** sum - a b, in both lanes. @inline */
export function lessProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(a, b));
}

/** @inline */
export function low(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0);
}

/** @inline */
export function high(pair: v128): f64 {
  return f64x2.extract_lane(pair, 1);
}

/** @inline */
export function laneSum(pair: v128): f64 {
  return low(pair) + high(pair);
}

/** The larger of two numbers, without the slow care for NaN and signed zero that `max` takes. @inline */
export function larger(a: f64, b: f64): f64 {
  return low(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)));
}

/** Turns the counts in `starts[1..count]` into the start of each list, and returns their total. */
export function accumulate(starts: Ints, count: i32): i32 {
  let total = 0;
  for (let index = 1; index <= count; index++) starts[index] = total += starts[index];
  starts[0] = 0;
  return total;
}

/** Restores `starts` after each was advanced to the end of its list. @inline */
export function rewind(starts: Ints, count: i32): void {
  starts.from(1).copyFrom(starts, count);
  starts[0] = 0;
}
