import { withScope } from "../../../bindings/blocks.js";
import { positiveNumber } from "../../errors/validate.js";
import { store } from "../../expression/effects.js";
import { dot, type Expression, multiply, negate } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { weightsOf } from "../../form/table.js";
import { cellOfFacet } from "../../mesh/cells.js";
import { axisVector, difference } from "../../mesh/mapping.js";
import { isZero, type Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { type Method, type ScalarForm, Scheme, type SchemeTable } from "../../model/scheme.js";
import { cellBatches, upload } from "../../space/batches.js";
import { type DualCell, midlineDual, tensorDual } from "../../space/dual.js";
import { solidDual } from "../../space/solid-dual.js";
import type { Space, Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import {
  degreeFrom,
  MAPPED_SHAPES,
  mass,
  quadrature,
  refusal,
  refuseConflicts,
  requireShapes,
  triangleDual,
} from "../checks.js";
import { choice, readOptions, real } from "../declare.js";
import { dualOf, fve } from "../fve/fve.js";
import { hermiteFve } from "../fve/hermite.js";
import { QUADRATIC_DUAL_FIELDS, readFveOptions } from "../fve/options.js";
import type { MassOption, QuadraticDualOptions, QuadratureOption } from "../options.js";
import { ruleOn, withNodalSides } from "../tables.js";
import { addUpwinded, addUpwindedConsistently, facesOf } from "./faces.js";
import { addFitted } from "./fitting.js";
import { limitedGains } from "./limited.js";
import { weightedTable } from "./weighted.js";

/** What `upwind` takes. */
export interface UpwindOptions extends QuadratureOption, MassOption, QuadraticDualOptions {
  /**
   * `"face"`, `"segment"` and `"point"` take the value from upstream, with one direction for the whole face between two
   * nodes, for its part in each cell, or for each point. `"limited"` adds a limited slope, for order 2.
   * `"exponential"` is Scharfetter and Gummel's flux, and `"weighted"` Sun's method.
   * By default `"face"`, and `"point"` above degree 1.
   */
  readonly flux?: "face" | "segment" | "point" | "limited" | "exponential" | "weighted";
  /** 1 by default; 2 for quadratics; 3 for Hermite cubics. */
  readonly degree?: number;
  readonly dual?: "barycentre" | "circumcentre";
  readonly load?: "integrated" | "nodal";
  /** Advection is div(b u) - u div b. The last term is `"lumped"`, which keeps it monotone, or `"consistent"`. */
  readonly divergence?: "lumped" | "consistent";
  /** For `"weighted"`: how far the value at a barycentre leans upstream; by default 0.0045. */
  readonly weight?: number;
}

/** For each facet, the way from its middle to the dual's centre in the next cell, if that has the same flow. */
function continuations(
  space: Space,
  { materials, mesh: { geometry } }: Model,
  dualIn: (view: CellView) => DualCell,
): Float64Array {
  const own = withScope((scope) => {
    const offsets = scope.doubles(2 * geometry.vertices.length);
    for (const { view, cell, count } of cellBatches(upload(scope, space))) {
      const effects = dualIn(view).faces.flatMap(({ corners }, side) => {
        const [middle, centre] = corners.map((point) => view.elementMapAt(point).position);
        return difference(centre, middle).map((entry, axis) =>
          store(offsets, cell, entry, 2 * geometry.stride, 2 * side + axis),
        );
      });
      run(effects, count);
    }
    return offsets.copy();
  });
  const { opposite } = geometry.topology;
  const isJoined = (facet: number): boolean => {
    if (opposite[facet] < 0) return false;
    const [one, other] = [facet, opposite[facet]].map((side) => materials.of(cellOfFacet(geometry, side)));
    return (
      one === other || (one.velocity === other.velocity && one.flux === other.flux && one.advection === other.advection)
    );
  };
  // The third entry says whether the face is shared, since an offset may be 0.
  return Float64Array.from({ length: 3 * opposite.length }, (_, index) => {
    const facet = Math.floor(index / 3);
    const entry = index % 3;
    return isJoined(facet) ? (entry === 2 ? 1 : own[2 * opposite[facet] + entry]) : 0;
  });
}

/** Convection acts on the function that is linear on each vertex's volume, with the value and the slopes there. */
function addHermite(form: ScalarForm, material: Material, view: CellView, exactness: number): Material {
  const { shape, element, corners } = view;
  const dual = shape.dimension === 1 ? tensorDual(shape, [0.5]) : midlineDual(shape.vertices);
  const along = (node: number, vector: Vector): Expression[] =>
    view
      .unit(-1)
      .map((_, test) =>
        test >= element.valueCount && Math.floor((test - element.valueCount) / shape.dimension) === node
          ? dot(view.dataOf(test), vector)
          : 0,
      );
  const testsAt = (node: number, position: Vector): Vector =>
    along(node, difference(position, corners[node] ?? position)).with(node, 1);
  for (const { node, corners: piece } of dual.volumes) {
    for (const { point, weight } of ruleOn(piece, exactness)) {
      const { position, determinant } = view.elementMapAt(point);
      const values = testsAt(node, position);
      const measure = multiply(weight, determinant);
      const u = form.unknowns(values);
      const tests = weightsOf(values);
      position.forEach((_, axis) => {
        const slopes = along(node, axisVector(position.length, axis));
        const [velocity, flux, advection] = [material.velocity, material.flux, material.advection].map((flow) =>
          multiply(measure, flow[axis].at(position, u)),
        );
        form.add(tests, slopes, advection);
        form.add(weightsOf(slopes), values, negate(velocity));
        form.addSource(weightsOf(slopes), flux);
      });
    }
  }
  return addUpwinded(form, material, facesOf(view, dual, "point", exactness, testsAt));
}

/** @internal */
export const UPWIND = {
  name: "upwind",
  summary: "Finite volume elements that take convection from upstream, and do not oscillate.",
  options: {
    flux: choice("how the direction of the flow counts", [
      "face",
      "segment",
      "point",
      "limited",
      "exponential",
      "weighted",
    ]),
    degree: degreeFrom(1, 3),
    dual: triangleDual,
    load: choice("the rule for the source", ["integrated", "nodal"]),
    divergence: choice("the rule for u div b in an advection", ["lumped", "consistent"]),
    weight: real("how far the weighted scheme leans upstream", positiveNumber),
    ...QUADRATIC_DUAL_FIELDS,
    mass,
    quadrature,
  },
  create: upwind,
};

/**
 * Finite volume elements that take convection from upstream (Li, Chen and Wu, "Generalized Difference Methods for
 * Differential Equations", chapter 7 and section 8.3), with the flux of Engquist and Osher where it is not linear. Order
 * 1, or 2 if limited or with Hermite cubics. By default, and without obtuse angles, it makes no new extrema at any Peclet number.
 *
 * With b the integral of velocity . n over the face from node i to node j, and d its diffusive conductance, the flux is
 *
 *     d (u_i - u_j) + max(b, 0) u_i + min(b, 0) u_j        from upstream
 *     d (B(-b / d) u_i - B(b / d) u_j)                     exponential, with B(z) = z / (exp(z) - 1)
 */
export function upwind(options: UpwindOptions = {}): Scheme {
  const {
    degree = 1,
    flux = degree === 1 ? "face" : "point",
    weight,
    divergence,
    ...given
  } = readOptions(UPWIND, options);
  const isPlain = degree === 1 && flux !== "weighted";
  refuseConflicts("upwind", [
    [degree > 1 && flux !== "point", `flux "${flux}" needs degree 1`],
    [
      divergence !== undefined && (degree > 2 || flux === "limited" || flux === "exponential" || flux === "weighted"),
      "this form has no divergence to choose",
    ],
    [flux === "limited" && given.dual === "circumcentre", 'flux "limited" needs the barycentre dual'],
    [weight !== undefined && flux !== "weighted", 'weight needs flux "weighted"'],
    [
      (degree === 3 || flux === "weighted") &&
        Object.keys(given).some((name) => name !== "quadrature" && given[name as "mass"] !== undefined),
      "this form takes no other option than quadrature",
    ],
  ]);
  const central = {
    ...given,
    degree: Math.min(2, degree),
    mass: given.mass ?? (isPlain ? "lumped" : "consistent"),
  } as const;
  const settings = readFveOptions(central);
  const base = degree === 3 ? hermiteFve({ quadrature: given.quadrature }) : fve(central);
  const dualIn = (view: CellView): DualCell => dualOf(view, settings);

  return new Scheme(
    "upwind",
    options,
    (model): Method => {
      requireShapes("upwind", model.mesh, flux === "weighted" ? ["triangle"] : MAPPED_SHAPES);
      const isSolid = model.mesh.dimension === 3;
      if (isSolid && options.flux === "face")
        throw refusal("upwind", `flux "${flux}" in 3D`, 'flux "segment", the default there');
      const method = { ...base.fitTo(model), isUpwinded: true, stressPoints: undefined };
      const materials = model.materials.parts.map(({ material }) => material);
      if (flux === "weighted") {
        if (
          materials.some(
            ({ diffusion, velocity, advection, flux: other }) =>
              !isZero(other) || [diffusion, ...velocity, ...advection].some(({ dependsOnU }) => dependsOnU),
          )
        )
          throw refusal('upwind with flux "weighted"', "a flow or a diffusion that depends on u", "upwind()");
        return {
          ...method,
          tableOf: (view, exactness, material) => weightedTable(view, exactness, material, weight ?? 0.0045),
        };
      }
      if (flux === "exponential" && materials.some((material) => !isZero(material.flux)))
        throw refusal('upwind with flux "exponential"', "the coefficient flux", "velocity, or upwind()");
      if (
        divergence === "consistent" &&
        materials.some(({ advection }) => advection.some(({ dependsOnU }) => dependsOnU))
      )
        throw refusal('upwind with divergence "consistent"', "an advection that depends on u", '"lumped"');
      if (flux === "limited" && model.interfaces.length > 0)
        throw refusal('upwind with flux "limited"', "interfaces", "upwind(), or dg()");
      const facesIn = (view: CellView): Pick<DualCell, "faces"> =>
        isSolid ? solidDual(view.shape, degree) : dualIn(view);
      const addFlow = divergence === "consistent" ? addUpwindedConsistently : addUpwinded;
      // A flow that is read from a cell cannot be continued into the next.
      const grouping =
        flux === "limited" || (flux === "face" && (isSolid || model.context.needs.has("cell"))) ? "segment" : flux;
      const isJoined = grouping === "face" && model.mesh.dimension === 2;
      if (flux === "exponential" && model.mesh.geometry.shapes.some(({ vertexCount }) => isSolid && vertexCount === 5))
        throw refusal('upwind with flux "exponential"', "pyramids", 'flux "segment"');
      return {
        ...method,
        extension: flux === "limited" ? limitedGains(model, method.space, facesIn) : undefined,
        isFitted: flux === "exponential",
        space: isJoined ? { ...method.space, sideData: continuations(method.space, model, dualIn) } : method.space,
        tableOf(view, exactness, whole) {
          const table = method.tableOf(view, exactness, whole);
          if (degree === 3)
            return { ...table, special: (form, material) => addHermite(form, material, view, exactness) };
          const special: SchemeTable["special"] = (form, material) =>
            grouping === "exponential"
              ? addFitted(form, material, view, table)
              : addFlow(form, material, facesOf(view, facesIn(view), grouping, exactness));
          return { ...withNodalSides(table), special };
        },
      };
    },
    { takesInterfaces: true, takesSolids: true },
  );
}
