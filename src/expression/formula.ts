import { type Expression, substitute, variable } from "./graph.js";
import { parse } from "./parse.js";

const parsed = new WeakMap<TemplateStringsArray, Expression>();

/** An expression in the syntax of coefficients, of other expressions: formula`${rho}*${c}^2`. */
export function formula(text: TemplateStringsArray, ...operands: Expression[]): Expression {
  const names = operands.map((_, index) => `_${index}`);
  let template = parsed.get(text);
  if (template === undefined) {
    template = parse(String.raw(text, ...names), new Map(names.map((name) => [name, variable(name)])), "formula");
    parsed.set(text, template);
  }
  return substitute(template, Object.fromEntries(names.map((name, index) => [name, operands[index]])));
}
