import { CovolumeError, type ErrorCode } from "../errors/error.js";
import { quote, suggest } from "../errors/wording.js";
import { functions, type NamedFunction } from "./functions.js";
import { add, apply, divide, type Expression, multiply, negate, power, select, subtract } from "./graph.js";
import { errorAt, type Token, tokenize } from "./tokens.js";
import {
  combined,
  componentwise,
  type Derivative,
  isVector,
  type Value,
  vectorFunction,
  VECTOR_FUNCTIONS,
} from "./vectors.js";

export const MOST_CHARACTERS = 20_000;
export const MOST_NESTING = 200;

/** What a name stands for. A string is the reason why it cannot be used here, and a function finds out when it is used. */
export type Meaning = Value | NamedFunction | string | (() => Value | string);

export type Names = ReadonlyMap<string, Meaning>;

/** The names of an expression, and what lets it take derivatives in space. */
export interface Language {
  readonly names: Names;
  readonly derivative?: Derivative;
}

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

const A_NUMBER = "Take dot(a, b), norm(a), or one component such as dx(u).";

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
    private readonly language: Language,
    private readonly field: string,
  ) {
    this.#tokens = tokenize(source);
  }

  whole(): Value {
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

  /** A string is what is wrong at the token. */
  #valid(token: Token, result: Value | string): Value {
    if (typeof result === "string") throw this.#error(token, result, "invalid-input");
    return result;
  }

  #number(token: Token, value: Value): Expression {
    if (!isVector(value)) return value;
    throw this.#error(token, `${quote(token.text)} needs a number, but has a vector. ${A_NUMBER}`, "invalid-input");
  }

  #nested(parse: () => Value): Value {
    if (++this.#depth > MOST_NESTING) throw this.#error(this.#token, `it is nested more than ${MOST_NESTING} deep.`);
    const result = parse();
    this.#depth--;
    return result;
  }

  #conditional(): Value {
    const left = this.#binary(1);
    const token = this.#token;
    if (!this.#accept("?")) return left;
    const condition = this.#number(token, left);
    const ifTrue = this.#nested(() => this.#conditional());
    this.#expect(":");
    const ifFalse = this.#nested(() => this.#conditional());
    return this.#valid(
      token,
      combined("?", ifTrue, ifFalse, (a, b) => select(condition, a, b)),
    );
  }

  #binary(least: number): Value {
    let left = this.#prefixed();
    let compared = false;
    for (let infix = INFIX.get(this.#token.text); infix && infix[0] >= least; infix = INFIX.get(this.#token.text)) {
      const [precedence, build] = infix;
      const token = this.#token;
      if (compared && precedence === COMPARISON) {
        throw this.#error(token, 'comparisons do not chain; write "a < x && x < b".');
      }
      compared = precedence === COMPARISON;
      this.#next++;
      // A power groups to the right, everything else to the left.
      const right = precedence > PREFIX ? this.#nested(() => this.#binary(PREFIX)) : this.#binary(precedence + 1);
      left = "+-*/".includes(token.text)
        ? this.#valid(token, combined(token.text, left, right, build))
        : build(this.#number(token, left), this.#number(token, right));
    }
    return left;
  }

  /** Values between commas, up to a closing symbol. */
  #list(closing: string): Value[] {
    const values: Value[] = [];
    do values.push(this.#nested(() => this.#conditional()));
    while (this.#accept(","));
    this.#expect(closing);
    return values;
  }

  #prefixed(): Value {
    const token = this.#token;
    const operand = (): Value => this.#nested(() => this.#binary(PREFIX));
    if (this.#accept("-")) return componentwise(operand(), negate);
    if (this.#accept("+")) return operand();
    if (this.#accept("!")) return apply("equal", this.#number(token, operand()), 0);
    if (this.#accept("[")) return this.#list("]").map((component) => this.#number(token, component));
    if (this.#accept("(")) {
      const inner = this.#nested(() => this.#conditional());
      this.#expect(")");
      return inner;
    }
    this.#next++;
    if (token.kind === "number") return Number(token.text);
    if (token.kind === "name") return this.#named(token);
    const found = token.kind === "end" ? "the expression ends" : `${quote(token.text)} stands`;
    throw this.#error(token, `${found} where a number, a name or "(" is needed.`);
  }

  #arguments(token: Token, arity: NamedFunction["arity"]): Value[] {
    const operands = this.#list(")");
    if (arity === "many" ? operands.length >= 2 : operands.length === arity) return operands;
    const wanted = arity === "many" ? "two or more arguments" : arity === 1 ? "one argument" : `${arity} arguments`;
    const advice = operands.length > 1 && arity === 1 ? " Write decimals with a point, not a comma." : "";
    throw this.#error(token, `${token.text} takes ${wanted}, not ${operands.length}.${advice}`);
  }

  #named(token: Token): Value {
    const name = token.text;
    const { names, derivative } = this.language;
    // These are not reserved: without a parenthesis, the name is the user's.
    const vectorArity = VECTOR_FUNCTIONS.get(name);
    if (vectorArity && this.#accept("("))
      return this.#valid(token, vectorFunction(name, this.#arguments(token, vectorArity), derivative));
    const meaning = names.get(name) ?? functions.get(name) ?? CONSTANTS.get(name);
    const value = typeof meaning === "function" ? meaning() : meaning;
    if (typeof value === "string") throw this.#error(token, value, "unsupported");
    if (value === undefined) throw this.#unknown(token);
    if (!isFunction(value)) return value;
    if (!this.#accept("(")) throw this.#error(token, `${name} is a function; write ${name}(...).`);
    return value.build(...this.#arguments(token, value.arity).map((operand) => this.#number(token, operand)));
  }

  #unknown(token: Token): CovolumeError {
    const name = token.text;
    const known = [...this.language.names, ...functions, ...CONSTANTS];
    const namesOf = (test: (meaning: Meaning) => boolean): string[] =>
      known.filter(([, meaning]) => test(meaning)).map(([own]) => own);
    if (this.#token.text === "(") {
      const advice = suggest(name, [...namesOf(isFunction), ...VECTOR_FUNCTIONS.keys()]);
      return this.#error(token, `there is no function ${quote(name)}. ${advice}`, "unknown-name");
    }
    const usable = namesOf((meaning) => typeof meaning !== "string" && !isFunction(meaning));
    const advice = derivativeMeant(name, usable, this.language) ?? suggest(name, usable);
    return this.#error(token, `${quote(name)} is not a variable or a parameter. ${advice}`, "unknown-name");
  }
}

function isFunction(meaning: Meaning): meaning is NamedFunction {
  return typeof meaning === "object" && "arity" in meaning;
}

/** A lead for a derivative that is written as other programs do: ux, u_x, dudx, du_dx or gradu. */
function derivativeMeant(name: string, usable: readonly string[], { derivative }: Language): string | undefined {
  if (!derivative) return undefined;
  for (const own of usable.filter(derivative.isField)) {
    if (name === `grad${own}` || name === `grad_${own}`) return `For the gradient, write grad(${own}).`;
    const axis = name.slice(-1);
    if ("xyz".includes(axis) && [own, `${own}_`, `d${own}d`, `d${own}_d`].includes(name.slice(0, -1)))
      return `For the derivative, write d${axis}(${own}).`;
  }
  return undefined;
}

/** Parses an expression, which may be a vector. `field` says where it came from, for the messages. */
export function parseValue(source: string, language: Language, field: string): Value {
  if (source.length > MOST_CHARACTERS) {
    throw new CovolumeError("syntax", `${field} has ${source.length} characters; the limit is ${MOST_CHARACTERS}.`);
  }
  return new Parser(source, language, field).whole();
}

export function requireNumber(value: Value, field: string): Expression {
  if (!isVector(value)) return value;
  throw new CovolumeError("invalid-input", `${field} must be a number, but it is a vector. ${A_NUMBER}`);
}

/** The same for one that must be a number. */
export function parse(source: string, names: Names, field: string): Expression {
  return requireNumber(parseValue(source, { names }, field), field);
}
