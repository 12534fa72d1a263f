import { degreesOf, differentiate } from "./differentiate.js";
import { type Expression, inOrder, type Node, replaced } from "./graph.js";

/** The values of a variable at which a table that is called with it, or with a linear function of it, has a point. */
export function knotsOf(roots: readonly Expression[], name: string): number[] {
  const isOwn = (node: Node): boolean => node.kind === "variable" && node.name === name;
  const knots = new Set<number>();
  for (const node of inOrder(roots)) {
    if (node.kind !== "search") continue;
    const [argument] = node.operands;
    if (degreesOf([argument], (each) => (isOwn(each) ? 1 : undefined))[0] !== 1) continue;
    const [offset, slope] = replaced([argument, differentiate(argument, name)], (each) =>
      isOwn(each) ? 0 : undefined,
    );
    if (typeof offset === "number" && typeof slope === "number" && slope !== 0)
      for (const point of node.numbers) knots.add((point - offset) / slope);
  }
  return [...knots].sort((a, b) => a - b);
}
