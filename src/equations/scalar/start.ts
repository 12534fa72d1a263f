// The first state of a run (Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", section 5.1).
import { CovolumeError } from "../../errors/error.js";
import { derivedScalar, type Scalar } from "../../expression/coefficient.js";
import { multiply } from "../../expression/graph.js";
import { applyTensor } from "../../model/flux.js";
import { mapMaterials, type Material, materialOf } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { Method } from "../../model/scheme.js";
import type { Start } from "../../model/transient.js";
import { NodalField } from "../../space/field.js";
import { meanShortfall } from "../../space/integrals.js";
import { interpolate, isSameSpace, scalarOf, transfer } from "../../space/interpolate.js";
import { solveModel } from "./solve.js";

/** Diffusion and reaction at the initial u, with the data that make it the solution. */
function ellipticPart({ diffusion, reaction, velocity }: Material, initial: Scalar, reach: number): Partial<Material> {
  const frozenReaction = derivedScalar((point) => reaction.at(point, initial.at(point)));
  const frozen = {
    ...diffusion,
    dependsOnU: false,
    at: (point: Parameters<Scalar["at"]>[0]) => diffusion.at(point, initial.at(point)),
  };
  return {
    diffusion: frozen,
    flux: velocity.map((_, axis) =>
      derivedScalar((point) => applyTensor(frozen.at(point), initial.gradientAt(point, reach))[axis]),
    ),
    ...(!reaction.isZero && {
      reaction: frozenReaction,
      source: derivedScalar((point) => multiply(frozenReaction.at(point), initial.at(point))),
    }),
  };
}

/** The nodal values. A projection keeps the initial values on the boundaries that have values. */
export function firstState(
  model: Model,
  method: Method,
  given: Scalar | NodalField,
  wanted: Start["projection"],
): Float64Array {
  const { space } = method;
  // The further nodes of dual cells are no values, and need a projection.
  const isByNodes = !method.extension || space.valueCount === space.nodeCount;
  if (given instanceof NodalField && (isByNodes || isSameSpace(given.space, space)))
    return transfer(space, given, "initial");
  const initial = given instanceof NodalField ? scalarOf(given, "initial") : given;
  if (initial === given && (wanted === undefined || wanted === "interpolation")) {
    const values = method.extension?.start ? method.extension.start(initial, wanted) : interpolate(space, initial);
    if (values) return values;
  }
  const projection = wanted === "elliptic" ? wanted : "mass";
  if (projection === "elliptic" && method.extension)
    throw new CovolumeError("unsupported", 'This scheme does not take projection "elliptic". Use "mass".');
  const { mesh, boundary } = method.extension ? (method.model ?? model) : model;
  if (projection === "elliptic" && model.interfaces.length > 0)
    throw new CovolumeError(
      "unsupported",
      'projection "elliptic" takes no interfaces. Use "mass", or start from a steady solution.',
    );
  const reach = 1e-4 * (mesh.measure / mesh.cellCount) ** (1 / mesh.dimension);
  const termsOf = (material: Material): Partial<Material> =>
    projection === "mass"
      ? { reaction: derivedScalar(() => 1), source: initial }
      : ellipticPart(material, initial, reach);
  const projected: Model = {
    ...model,
    materials: mapMaterials(model.materials, (material) => materialOf(mesh.dimension, termsOf(material))),
    boundary: {
      ...boundary,
      dirichlet: boundary.dirichlet.map((condition) => ({ ...condition, value: initial })),
      natural: [],
    },
    pointSources: [],
    interfaces: [],
    isNonlinear: false,
    isWave: false,
    warnings: [],
    progress() {},
  };
  const tableOf: Method["tableOf"] = (view, quadrature, material) => ({
    ...method.tableOf(view, quadrature + 4, material),
    special: undefined,
    basis: undefined,
  });
  const { values, hasNullSpace } = solveModel(projected, {
    space,
    quadrature: method.quadrature,
    needsDirectSolver: true,
    tableOf,
    isUpwinded: true,
  });
  const shift = hasNullSpace ? meanShortfall(space, values, initial) : 0;
  return values.map((value, node) => (node < space.valueCount ? value + shift : value));
}
