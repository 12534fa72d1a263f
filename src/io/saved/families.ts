// The families of spaces that a saved field may name. Their names are part of the format.
import type { Mesh } from "../../mesh/mesh.js";
import { INTERVAL, type Shape } from "../../mesh/shapes.js";
import { withVariants } from "../../schemes/interfaces/enriched.js";
import { planeSpace } from "../../schemes/interfaces/tailored-plane.js";
import { buildSpace } from "../../space/build.js";
import { constantSpace } from "../../space/create-field.js";
import { brokenSpace } from "../../space/elements/broken.js";
import { hermiteElement } from "../../space/elements/hermite.js";
import { lagrangeElement, lagrangeSpace } from "../../space/elements/lagrange.js";
import { nonconformingElement } from "../../space/elements/nonconforming.js";
import { plateElement } from "../../space/elements/plates.js";
import { serendipityElement } from "../../space/elements/serendipity.js";
import { taylorSpace } from "../../space/elements/taylor.js";
import type { Element, Space } from "../../space/space.js";
import { requireFit } from "./mesh.js";

/** What a space has besides its family and its mesh. */
export interface Traits {
  readonly degree: number;
  readonly isCurved: boolean;
  /** Of Hermite elements: for each slope, what the gradient gains for each unit of it. */
  readonly slopeDirections?: Float64Array;
  /** Of enriched elements: the cells that have the full degree. The others have one less. */
  readonly enrichedCells?: Int32Array;
}

interface Family {
  /** It may assume that no family before it has the space. `element` is that of its first shape. */
  has(space: Space, element: Element): boolean;
  /** The shapes that it has elements for; by default all. */
  readonly shapes?: readonly Shape["name"][];
  build(mesh: Mesh, traits: Traits): Space;
}

const PLANE = ["triangle", "quadrilateral"] as const;

function nonconforming(trial: "linear" | "bilinear"): Family {
  return {
    has: ({ mesh }, { basisOn }) => basisOn === nonconformingElement(mesh.geometry.shapes[0], trial).basisOn,
    shapes: PLANE,
    build: (mesh) => buildSpace(mesh, 1, (shape) => nonconformingElement(shape, trial)),
  };
}

export const FAMILIES = {
  constant: {
    has: ({ degree, isBroken = false }) => isBroken && degree === 0,
    build: (mesh, { isCurved }) => ({ ...constantSpace(mesh), isCurved }),
  },
  discontinuous: {
    has: ({ isBroken = false }) => isBroken,
    build: (mesh, { degree, isCurved }) => ({ ...brokenSpace(mesh, degree), isCurved }),
  },
  taylor: {
    has: (_, { parts }) => parts !== undefined,
    shapes: ["interval", ...PLANE],
    build: (mesh, { degree }) => taylorSpace(mesh, degree),
  },
  enriched: {
    has: ({ variants }) => variants !== undefined,
    shapes: ["interval"],
    build(mesh, { degree, enrichedCells = new Int32Array(0) }) {
      requireFit(degree > 1 && enrichedCells.every((cell) => cell >= 0 && cell < mesh.cellCount), "enriched cells");
      return withVariants(
        lagrangeSpace(mesh, degree - 1),
        Array.from(enrichedCells),
        lagrangeElement(INTERVAL, degree),
      );
    },
  },
  "side-middles": {
    has: ({ hasIdleVertices = false }) => hasIdleVertices,
    shapes: ["quadrilateral"],
    build: planeSpace,
  },
  "nonconforming-linear": nonconforming("linear"),
  "nonconforming-bilinear": nonconforming("bilinear"),
  serendipity: {
    has: (_, { isPhysical = false }) => isPhysical,
    shapes: [...PLANE, "polygon"],
    build: (mesh) => buildSpace(mesh, 2, serendipityElement),
  },
  hermite: {
    has: ({ nodeData }, { size, valueCount }) => size > valueCount && nodeData !== undefined,
    shapes: ["interval", "triangle"],
    build(mesh, { slopeDirections = new Float64Array(0) }) {
      const space = buildSpace(mesh, 3, hermiteElement);
      requireFit(slopeDirections.length === mesh.dimension * (space.nodeCount - space.valueCount), "slopes");
      const nodeData = new Float64Array(mesh.dimension * space.nodeCount);
      nodeData.set(slopeDirections, mesh.dimension * space.valueCount);
      return { ...space, nodeData };
    },
  },
  plate: {
    has: (_, { size, valueCount }) => size > valueCount,
    shapes: PLANE,
    build: (mesh, { degree }) => buildSpace(mesh, degree, plateElement),
  },
  lagrange: {
    has: () => true,
    build: (mesh, { degree, isCurved }) =>
      mesh.dimension === 3
        ? lagrangeSpace(mesh, degree)
        : buildSpace(mesh, degree, (shape) => lagrangeElement(shape, degree), isCurved),
  },
} satisfies Record<string, Family>;

export type FamilyName = keyof typeof FAMILIES;

export function familyOf(space: Space): Traits & { readonly family: FamilyName } {
  const { mesh, degree, isCurved, nodeData, valueCount, variants } = space;
  const element = space.elementOf(mesh.geometry.shapes[0]);
  const family = (Object.keys(FAMILIES) as FamilyName[]).find((name) =>
    FAMILIES[name].has(space, element),
  ) as FamilyName;
  return {
    family,
    degree,
    isCurved,
    slopeDirections: family === "hermite" ? nodeData?.subarray(mesh.dimension * valueCount) : undefined,
    enrichedCells: variants && Int32Array.from(variants.keys()),
  };
}

export function spaceOfFamily(mesh: Mesh, name: FamilyName, traits: Traits): Space {
  const { shapes, build }: Family = FAMILIES[name];
  const takes = ({ name: shape }: Shape): boolean =>
    shapes?.includes(shape) ?? (shape !== "polygon" || name === "constant");
  requireFit(
    mesh.geometry.shapes.every(takes) && (traits.degree > 0 || name === "constant" || name === "taylor"),
    "elements",
  );
  return build(mesh, traits);
}
