// Parameters and numeric coefficients stay out of programs, which read them at each run.
import { type Expression, inOrder, type Node, variable, withOperands } from "./graph.js";

const PREFIX = "parameter ";

/** The name of the variable that stands for a parameter, to differentiate by. */
export function parameterName(name: string): string {
  return PREFIX + name;
}

/** A variable for each parameter, which reads whatever value the map has by then. */
export function parameterInputs(parameters: ReadonlyMap<string, number>): [string, Node][] {
  return Array.from(parameters.keys(), (name) => [
    name,
    variable(parameterName(name), { read: () => parameters.get(name) as number }),
  ]);
}

/** A coefficient that was given as a number. A zero removes its term, and so is folded. */
export function numericInput(field: string, value: number): Expression {
  return value === 0 ? 0 : variable(`coefficient ${field}`, { read: () => value });
}

/** The operand whose value decides what kind of function a node is: an exponent, or a condition. */
function decidingOperand(node: Node): number {
  if (node.kind !== "operation") return -1;
  return node.name === "power" ? 1 : node.name === "select" ? 0 : -1;
}

/**
 * Folds the parameters that decide the form of an expression: those that make a part of it 0, an exponent, or a
 * condition. So `k*(1 + beta*u)` is linear while beta is 0, and `u^n` is a product. All others stay inputs.
 */
export function specialised(root: Expression): Expression {
  const values = new Map<Expression, Expression>();
  const results = new Map<Expression, Expression>();
  const valueOf = (operand: Expression): Expression => values.get(operand) ?? operand;
  const resultOf = (operand: Expression): Expression => results.get(operand) ?? operand;
  for (const node of inOrder([root])) {
    const parameter = node.kind === "variable" && node.name.startsWith(PREFIX) ? node.input : undefined;
    const value = parameter?.read() ?? withOperands(node, node.operands.map(valueOf));
    const operands = node.operands.map((operand, index) => {
      const isFolded =
        index === decidingOperand(node) && typeof value !== "number" && typeof valueOf(operand) === "number";
      return isFolded ? valueOf(operand) : resultOf(operand);
    });
    values.set(node, value);
    results.set(node, value === 0 ? value : withOperands(node, operands));
  }
  return resultOf(root);
}
