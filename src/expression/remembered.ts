/** The same function, which computes its result for each argument only once. */
export function remembered<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  let known: Map<Key, Value> | undefined;
  return (key) => {
    known ??= new Map();
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Value;
  };
}
