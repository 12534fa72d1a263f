import { CovolumeError, type ErrorCode } from "../errors/error.js";
import { quote, suggest } from "../errors/wording.js";
import { functions } from "./functions.js";
import { add, apply, divide, type Expression, multiply, negate, power, select, subtract } from "./graph.js";
import { errorAt, type Token, tokenize } from "./tokens.js";

export const MOST_CHARACTERS = 20_000;
export const MOST_NESTING = 200;

/** What each name stands for. A string is the reason why a name cannot be used here. */
export type Names = ReadonlyMap<string, Expression | string>;

const CONSTANTS: Names = new Map([
  ["pi", Math.PI],
  ["π", Math.PI],
  ["e", Math.E],
]);

const COMPARISON = 3;
const PREFIX = 6;

const isTrue = (a: Expression): Expression => apply("notEqual", a, 0);

const INFIX = new Map<string, [precedence: number, build: (a: Expression, b: Expression) => Expression]>([
  ["||", [1, (a, b) => apply("max", isTrue(a), isTrue(b))]],
  ["&&", [2, (a, b) => apply("min", isTrue(a), isTrue(b))]],
  ["<", [COMPARISON, (a, b) => apply("less", a, b)]],
  [">", [COMPARISON, (a, b) => apply("less", b, a)]],
  ["<=", [COMPARISON, (a, b) => apply("lessOrEqual", a, b)]],
  [">=", [COMPARISON, (a, b) => apply("lessOrEqual", b, a)]],
  ["==", [COMPARISON, (a, b) => apply("equal", a, b)]],
  ["!=", [COMPARISON, (a, b) => apply("notEqual", a, b)]],
  ["+", [4, add]],
  ["-", [4, subtract]],
  ["*", [5, multiply]],
  ["/", [5, divide]],
  ["^", [PREFIX + 1, power]],
]);

const ADVICE = new Map([
  [",", "a comma only separates arguments; write decimals with a point."],
  ["=", 'write "==" to compare.'],
  ["&", 'write "&&" for "and".'],
  ["|", 'write "||" for "or", or abs(x) for a magnitude.'],
  ["%", "write mod(a, b) for a remainder."],
  ["²", 'write "^2" for a square.'],
  ["³", 'write "^3" for a cube.'],
  [")", "this parenthesis closes nothing, or closes too early."],
]);

/** Precedence climbing over the tokens of one expression. */
class Parser {
  readonly #tokens: Token[];
  #next = 0;
  #depth = 0;

  constructor(
    private readonly source: string,
    private readonly names: Names,
    private readonly field: string,
  ) {
    this.#tokens = tokenize(source);
  }

  whole(): Expression {
    const result = this.#conditional();
    this.#expect("");
    return result;
  }

  get #token(): Token {
    return this.#tokens[this.#next];
  }

  #error(token: Token, problem: string, code: ErrorCode = "syntax"): CovolumeError {
    return errorAt(code, this.field, this.source, token.position, problem);
  }

  #accept(text: string): boolean {
    if (this.#token.text !== text) return false;
    this.#next++;
    return true;
  }

  #expect(text: string): void {
    const token = this.#token;
    if (this.#accept(text)) return;
    if (token.kind === "end") throw this.#error(token, `${quote(text)} is missing.`);
    if (token.kind !== "symbol" || token.text === "(") {
      throw this.#error(token, `an operator is missing before ${quote(token.text)}; write a product as 2*x.`);
    }
    throw this.#error(token, ADVICE.get(token.text) ?? `${quote(token.text)} was not expected here.`);
  }

  #nested(parse: () => Expression): Expression {
    if (++this.#depth > MOST_NESTING) throw this.#error(this.#token, `it is nested more than ${MOST_NESTING} deep.`);
    const result = parse();
    this.#depth--;
    return result;
  }

  #conditional(): Expression {
    const condition = this.#binary(1);
    if (!this.#accept("?")) return condition;
    const ifTrue = this.#nested(() => this.#conditional());
    this.#expect(":");
    return select(
      condition,
      ifTrue,
      this.#nested(() => this.#conditional()),
    );
  }

  #binary(least: number): Expression {
    let left = this.#prefixed();
    let compared = false;
    for (let infix = INFIX.get(this.#token.text); infix && infix[0] >= least; infix = INFIX.get(this.#token.text)) {
      const [precedence, build] = infix;
      if (compared && precedence === COMPARISON) {
        throw this.#error(this.#token, 'comparisons do not chain; write "a < x && x < b".');
      }
      compared = precedence === COMPARISON;
      this.#next++;
      // A power groups to the right, everything else to the left.
      left = build(left, precedence > PREFIX ? this.#nested(() => this.#binary(PREFIX)) : this.#binary(precedence + 1));
    }
    return left;
  }

  #prefixed(): Expression {
    const operand = (): Expression => this.#nested(() => this.#binary(PREFIX));
    if (this.#accept("-")) return negate(operand());
    if (this.#accept("+")) return operand();
    if (this.#accept("!")) return apply("equal", operand(), 0);
    if (this.#accept("(")) {
      const inner = this.#nested(() => this.#conditional());
      this.#expect(")");
      return inner;
    }
    const token = this.#tokens[this.#next++];
    if (token.kind === "number") return Number(token.text);
    if (token.kind === "name") return this.#named(token);
    const found = token.kind === "end" ? "the expression ends" : `${quote(token.text)} stands`;
    throw this.#error(token, `${found} where a number, a name or "(" is needed.`);
  }

  #named(token: Token): Expression {
    const name = token.text;
    const called = functions.get(name);
    const value = this.names.get(name) ?? CONSTANTS.get(name);
    if (called && this.#accept("(")) {
      const operands: Expression[] = [];
      do operands.push(this.#nested(() => this.#conditional()));
      while (this.#accept(","));
      this.#expect(")");
      const { arity } = called;
      if (arity === "many" ? operands.length >= 2 : operands.length === arity) return called.build(...operands);
      const wanted = arity === "many" ? "two or more arguments" : arity === 1 ? "one argument" : `${arity} arguments`;
      const advice = operands.length > 1 && arity === 1 ? " Write decimals with a point, not a comma." : "";
      throw this.#error(token, `${name} takes ${wanted}, not ${operands.length}.${advice}`);
    }
    if (typeof value === "string") throw this.#error(token, value, "unsupported");
    if (value !== undefined) return value;
    if (called) throw this.#error(token, `${name} is a function; write ${name}(...).`);
    if (this.#token.text === "(") {
      throw this.#error(
        token,
        `there is no function ${quote(name)}. ${suggest(name, functions.keys())}`,
        "unknown-name",
      );
    }
    const usable = [...this.names, ...CONSTANTS].filter(([, meaning]) => typeof meaning !== "string");
    const advice = suggest(name, new Map(usable).keys());
    throw this.#error(token, `${quote(name)} is not a variable or a parameter. ${advice}`, "unknown-name");
  }
}

/** Parses an expression. `field` says where it came from, for the messages. */
export function parse(source: string, names: Names, field: string): Expression {
  if (source.length > MOST_CHARACTERS) {
    throw new CovolumeError("syntax", `${field} has ${source.length} characters; the limit is ${MOST_CHARACTERS}.`);
  }
  return new Parser(source, names, field).whole();
}
