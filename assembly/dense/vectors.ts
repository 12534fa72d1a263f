import { addProduct, Doubles, high, Ints, laneSum, low } from "../arrays";

/** target += factor source, for short vectors inside another kernel's loop. @inline */
export function addMultiple(count: i32, target: Doubles, factor: f64, source: Doubles): void {
  const both = f64x2.splat(factor);
  let index = 0;
  for (; index + 1 < count; index += 2) target.setPair(index, addProduct(target.pair(index), both, source.pair(index)));
  if (index < count) target[index] += factor * source[index];
}

/** The dot product, for short vectors inside another kernel's loop. @inline */
export function shortDot(count: i32, first: Doubles, second: Doubles): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let index = 0;
  for (; index + 3 < count; index += 4) {
    even = addProduct(even, first.pair(index), second.pair(index));
    odd = addProduct(odd, first.pair(index + 2), second.pair(index + 2));
  }
  let sum = laneSum(f64x2.add(even, odd));
  for (; index < count; index++) sum += first[index] * second[index];
  return sum;
}

export function dot(count: i32, first: Doubles, second: Doubles): f64 {
  return shortDot(count, first, second);
}

export function clearEntries(first: i32, end: i32, values: Doubles): void {
  values.from(first).clear(end - first);
}

/** target = a first + b second. The target may be either of them. */
export function combine(count: i32, target: Doubles, a: f64, first: Doubles, b: f64, second: Doubles): void {
  const aTwice = f64x2.splat(a);
  const bTwice = f64x2.splat(b);
  let index = 0;
  for (; index + 1 < count; index += 2) {
    target.setPair(index, addProduct(f64x2.mul(aTwice, first.pair(index)), bTwice, second.pair(index)));
  }
  if (index < count) target[index] = a * first[index] + b * second[index];
}

/** target = first times second, entry by entry. */
export function multiplyEntries(count: i32, target: Doubles, first: Doubles, second: Doubles): void {
  let index = 0;
  for (; index + 1 < count; index += 2) target.setPair(index, f64x2.mul(first.pair(index), second.pair(index)));
  if (index < count) target[index] = first[index] * second[index];
}

/** The largest magnitude; NaN if any entry is not finite. */
export function largestMagnitude(count: i32, values: Doubles): f64 {
  let largest = f64x2.splat(0);
  let poison = largest;
  let index = 0;
  for (; index + 1 < count; index += 2) {
    const pair = values.pair(index);
    largest = f64x2.pmax(largest, f64x2.abs(pair));
    poison = v128.or(poison, f64x2.sub(pair, pair));
  }
  const last = index < count ? values[index] : 0;
  return max(max(low(largest), high(largest)), abs(last)) + laneSum(poison) + (last - last);
}

/** target = the sum of weights[k] times the vector at the address vectors[k]. The target may be one of them. */
export function combineMany(count: i32, target: Doubles, terms: i32, weights: Doubles, vectors: Ints): void {
  // Whole vectors of eight: the line that every block has to spare takes what runs over.
  for (let index = 0; index < count; index += 8) {
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let term = 0; term < terms; term++) {
      const source = changetype<Doubles>(vectors[term]).from(index);
      const weight = weights.twice(term);
      sum0 = addProduct(sum0, weight, source.pair(0));
      sum1 = addProduct(sum1, weight, source.pair(2));
      sum2 = addProduct(sum2, weight, source.pair(4));
      sum3 = addProduct(sum3, weight, source.pair(6));
    }
    const to = target.from(index);
    to.setPair(0, sum0);
    to.setPair(2, sum1);
    to.setPair(4, sum2);
    to.setPair(6, sum3);
  }
}

/** largest[g] = the largest magnitude in group g, or NaN. `largest` is 0 at first, and a group of -1 is left out. */
export function largestInGroups(count: i32, values: Doubles, groups: Ints, largest: Doubles): void {
  for (let index = 0; index < count; index++) {
    const group = groups[index];
    if (group >= 0 && !(abs(values[index]) <= largest[group])) largest[group] = max(largest[group], abs(values[index]));
  }
}
