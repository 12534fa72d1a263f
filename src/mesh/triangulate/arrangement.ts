// Cuts the edges of a drawing where they meet, so that what is left shares only ends.
import { CovolumeError } from "../../errors/error.js";
import { formatPoint } from "../../errors/wording.js";
import { arcBetween, boxOf, type Curve, distance, meetings, type Place, placeOn, shareAt } from "./curves.js";
import type { Path } from "./drawing.js";

export interface Piece extends Curve {
  /** Among the corners. */
  readonly ends: readonly [number, number];
  readonly names: Set<string>;
  /** Those that run along it. */
  readonly paths: Path[];
}

export interface Arrangement {
  readonly corners: Place[];
  readonly pieces: Piece[];
  /** The larger side of the outline's bounding box. */
  readonly extent: number;
}

/** Points closer than this share of the extent are one. */
const TOLERANCE = 1e-9;

/** Numbers places, giving the same number to those that are within the tolerance. */
function cornerFinder(corners: Place[], tolerance: number): (place: Place) => number {
  const bins = new Map<string, number>();
  return (place) => {
    const [i, j] = place.map((value, axis) => Math.floor((value - (corners[0] ?? place)[axis]) / tolerance));
    for (const di of [0, -1, 1])
      for (const dj of [0, -1, 1])
        if (bins.has(`${i + di} ${j + dj}`)) return bins.get(`${i + di} ${j + dj}`) as number;
    bins.set(`${i} ${j}`, corners.length);
    return corners.push(place) - 1;
  };
}

function crossing(first: Path, second: Path, place: Place): CovolumeError {
  const [earlier, later] = [first, second].sort((a, b) => Number(b.role === "outline") - Number(a.role === "outline"));
  const other = first === second ? "itself" : earlier.role === "outline" ? "the outline" : earlier.field;
  const advice =
    first === second
      ? "List its points in order, once around."
      : "A hole must lie inside the outline, apart from other holes.";
  return new CovolumeError(
    "invalid-mesh",
    `${later.field} crosses or touches ${other} at ${formatPoint(place)}. ${advice}`,
  );
}

function extentOf({ edges }: Path): number {
  const places = edges.flatMap((edge) => [0, 0.25, 0.5, 0.75].map((t) => placeOn(edge, t)));
  const spans = [0, 1]
    .map((axis) => places.map((place) => place[axis]).sort((a, b) => a - b))
    .map((values) => (values.at(-1) as number) - values[0]);
  return Math.max(...spans);
}

/** The first path is the outline. Regions and curves may cross anything; the outline and the holes may not cross. */
export function arrange(paths: readonly Path[]): Arrangement {
  const extent = extentOf(paths[0]);
  const tolerance = TOLERANCE * extent + 1e-14 * Math.hypot(...paths[0].edges[0].from);
  const corners: Place[] = [];
  const cornerAt = cornerFinder(corners, tolerance);
  const edges = paths.flatMap((path) =>
    path.edges
      .filter(({ from, to }) => cornerAt(from) !== cornerAt(to))
      .map((curve, index, all) => ({
        path,
        index,
        count: all.length,
        curve,
        box: boxOf(curve),
        cuts: new Set([curve.from, curve.to].map(cornerAt)),
      })),
  );

  const isSolid = ({ role }: Path): boolean => role === "outline" || role === "hole";
  const fromLeft = edges.toSorted((a, b) => a.box[0] - b.box[0]);
  fromLeft.forEach((first, position) => {
    for (let next = position + 1; next < fromLeft.length && fromLeft[next].box[0] <= first.box[1] + tolerance; next++) {
      const second = fromLeft[next];
      if (second.box[2] > first.box[3] + tolerance || first.box[2] > second.box[3] + tolerance) continue;
      const isSamePath = first.path === second.path;
      const mayMeet = isSamePath ? first.path.role === "curve" : !isSolid(first.path) || !isSolid(second.path);
      for (const place of meetings(first.curve, second.curve, tolerance)) {
        const joins = (a: typeof first, b: typeof first): boolean =>
          (a.index + 1) % a.count === b.index && distance(place, a.curve.to) <= 3 * tolerance;
        if (isSamePath && (joins(first, second) || joins(second, first))) continue;
        if (!mayMeet) throw crossing(first.path, second.path, place);
        for (const { cuts } of [first, second]) cuts.add(cornerAt(place));
      }
    }
  });

  const pieces: Piece[] = [];
  const byEnds = new Map<string, Piece[]>();
  for (const { path, curve, cuts } of edges) {
    const stops = [...cuts].sort((a, b) => shareAt(curve, corners[a]) - shareAt(curve, corners[b]));
    stops.slice(1).forEach((end, index) => {
      const ends = [stops[index], end] as const;
      const [from, to] = ends.map((corner) => corners[corner]);
      const part = {
        from,
        to,
        arc: curve.arc && arcBetween(from, to, curve.arc.centre, curve.arc.sweep < 0, curve.arc.aspect),
      };
      const key = ends.toSorted((a, b) => a - b).join();
      const rivals = byEnds.get(key) ?? [];
      let piece = rivals.find((other) => distance(placeOn(other, 0.5), placeOn(part, 0.5)) <= 3 * tolerance);
      if (!piece) {
        pieces.push((piece = { ...part, ends, names: new Set(), paths: [] }));
        byEnds.set(key, [...rivals, piece]);
      }
      piece.paths.push(path);
      if (curve.name !== undefined) piece.names.add(curve.name);
    });
  }
  return { corners, pieces, extent };
}
