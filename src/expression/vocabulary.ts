// The names that a coefficient's text may use, and what each is at a point.
import { CovolumeError } from "../errors/error.js";
import {
  type Context,
  type GivenFunction,
  NO_UNKNOWN,
  type Point,
  speciesOf,
  type Unknown,
  unknownAt,
  valuesOf,
} from "./context.js";
import { derivativesOf } from "./differentiate.js";
import { type Expression, inOrder, type Node, replaced, variable } from "./graph.js";
import { type Language, type Meaning, parseValue } from "./parse.js";
import { remembered } from "./remembered.js";
import type { Value } from "./vectors.js";

export const AXES = ["x", "y", "z"] as const;

/** What a variable of a parsed expression stands for. */
interface Referent {
  readonly kind: "axis" | "normal" | "value" | "other" | "gradient" | "data";
  at(point: Point, u: Unknown): Expression;
  /** Its derivative, if that can be had. */
  slope?(axis: number): Expression;
}

export class Vocabulary implements Language {
  readonly names = new Map<string, Meaning>();
  readonly derivative: NonNullable<Language["derivative"]>;
  readonly #referents = new Map<Node, Referent>();
  readonly #fields = new Set<string>();

  /** `field` is the coefficient's name. Users' own names come last, and so take the place of the normal's. */
  constructor(
    private readonly context: Context,
    parameters: Iterable<[string, Expression]>,
    private readonly field: string,
  ) {
    const { dimension, time = 0 } = context;
    this.#addGeometry();
    this.names.set("t", typeof time === "number" ? time : variable("t", time));
    this.#addUnknowns();
    for (const [name, value] of parameters) this.names.set(name, value);
    this.#addData();
    this.#addDefinitions();
    this.derivative = {
      dimension,
      along: (axis, value) => this.#along(axis, value, false),
      isField: (name) => this.#fields.has(name),
    };
  }

  #variable(name: string, referent: Referent): Node {
    const node = variable(name);
    this.#referents.set(node, referent);
    return node;
  }

  #addGeometry(): void {
    const { dimension, normalAt } = this.context;
    AXES.forEach((name, axis) => {
      const lack = axis < dimension ? undefined : `a ${dimension}D mesh has no coordinate ${name}.`;
      const slope = (along: number): number => Number(along === axis);
      this.names.set(name, lack ?? this.#variable(name, { kind: "axis", at: (point) => point[axis], slope }));
      const normal = normalAt && this.#variable(`n${name}`, { kind: "normal", at: (point) => normalAt(point)[axis] });
      this.names.set(`n${name}`, lack ?? normal ?? `n${name} is the normal, which only a boundary condition has.`);
    });
  }

  #addUnknowns(): void {
    const { context, field } = this;
    const { mayUseU, isFlux, species, otherSpecies = [] } = context;
    const handed = speciesOf(context);
    for (const name of [...otherSpecies, ...handed]) {
      const place = handed.indexOf(name);
      const slope = remembered((axis: number) =>
        this.#variable(`gradient of ${name}`, {
          kind: "gradient",
          at: (point) => unknownAt(point, name, field).gradient(!isFlux)[axis],
        }),
      );
      const referent: Referent =
        place < 0
          ? { kind: "other", at: (point) => unknownAt(point, name, field).value(), slope }
          : { kind: "value", at: (_, u) => valuesOf(u, context)[place], slope };
      this.names.set(name, mayUseU ? this.#variable(name, referent) : NO_UNKNOWN.replace("u", name));
      this.#fields.add(name);
    }
    // A species that is called u takes the name for itself.
    if (!this.names.has("u"))
      this.names.set("u", mayUseU ? (this.names.get(handed[species?.own ?? 0]) as Node) : NO_UNKNOWN);
    this.#fields.add("u");
  }

  /** The variable of a field that is given. */
  given(name: string, { at, gradientAt }: GivenFunction): Node {
    const slope = remembered((axis: number) =>
      this.#variable(`gradient of ${name}`, { kind: "data", at: (point) => gradientAt(point)[axis] }),
    );
    return this.#variable(name, { kind: "data", at: (point) => at(point), slope });
  }

  #addData(): void {
    for (const [name, datum] of this.context.data ?? []) {
      if ("arity" in datum) {
        this.names.set(name, datum);
        continue;
      }
      this.names.set(name, "gradientAt" in datum ? this.given(name, datum) : datum.map((own) => this.given(name, own)));
      this.#fields.add(name);
    }
  }

  /** They are parsed when the first is used. One that does not suit this context is refused only if it is used itself. */
  #addDefinitions(): void {
    const definitions = [...(this.context.definitions ?? [])];
    const parseAll = (): void => {
      for (const [name] of definitions) this.names.set(name, `${name} is defined further down. Define it first.`);
      for (const [name, text] of definitions) {
        try {
          this.names.set(name, parseValue(text, this, `definitions.${name}`));
        } catch (error) {
          if (!(error instanceof CovolumeError)) throw error;
          this.names.set(name, error.message.split("\n")[0]);
        }
      }
    };
    for (const [name] of definitions) {
      this.names.set(name, () => {
        parseAll();
        return this.names.get(name) as Value | string;
      });
    }
  }

  /** By the chain rule. With `isFrozen`, the unknowns count as constants. */
  #along(axis: number, value: Expression, isFrozen: boolean): Expression | string {
    let lack: string | undefined;
    const seedOf = (node: Node): Map<0, Expression> | undefined => {
      const referent = this.#referents.get(node);
      if (!referent) return undefined;
      const isConstant = isFrozen && referent.kind !== "axis" && referent.kind !== "data";
      if (!isConstant && !referent.slope && node.kind === "variable") lack = node.name;
      return new Map(isConstant || !referent.slope ? [] : [[0, referent.slope(axis)]]);
    };
    const slope = derivativesOf([value], seedOf, 1)[0].get(0) ?? 0;
    return lack ? `the ${lack} has no derivative here. For a second derivative, add a species for the first.` : slope;
  }

  /** The gradient of an expression, with the unknowns held fixed. */
  gradientOf(value: Expression): Expression[] {
    return AXES.slice(0, this.context.dimension).map((_, axis) => {
      const slope = this.#along(axis, value, true);
      if (typeof slope !== "string") return slope;
      throw new CovolumeError("unsupported", `${this.field} must be differentiated here, but ${slope.split(". ")[0]}.`);
    });
  }

  kindsIn(value: Expression): Set<Referent["kind"] | undefined> {
    return new Set(inOrder([value]).map((node) => this.#referents.get(node)?.kind));
  }

  /** An expression of these names, at a point. */
  place(value: Expression, point: Point, u: Unknown = NaN): Expression {
    const valueOf = remembered((node: Node) => this.#referents.get(node)?.at(point, u));
    return replaced([value], (node) => (node.kind === "variable" ? valueOf(node) : undefined))[0];
  }
}
