import { CovolumeError } from "../errors/error.js";
import { checkNumbers, invalid } from "../errors/validate.js";

/** The grid lines along one axis: as given, or `cells` steps in geometric progression between two ends. */
export function gridLines(
  given: ArrayLike<unknown> | undefined,
  cells: number | undefined,
  grading: number | undefined,
  field: string,
): Float64Array {
  if (grading !== undefined && cells === undefined)
    throw new CovolumeError("conflict", `${field} lists every point, so it takes no grading.`);
  if (cells === undefined && given === undefined)
    throw new CovolumeError("invalid-input", `${field} or cells is missing.`);
  const values = checkNumbers(given ?? [0, 1], field, cells === undefined ? undefined : 2);
  if (values.length < 2) throw invalid(field, "must have at least 2 entries", values);
  const lines = cells === undefined ? Float64Array.from(values) : new Float64Array(cells + 1);
  if (cells !== undefined) {
    const growth = cells > 1 ? Math.log(grading ?? 1) / (cells - 1) : 0;
    const reach = (steps: number): number => (growth === 0 ? steps : Math.expm1(growth * steps));
    for (let index = 0; index < cells; index++)
      lines[index] = values[0] + ((values[1] - values[0]) * reach(index)) / reach(cells);
    lines[cells] = values[1];
  }
  for (let index = 1; index < lines.length; index++) {
    if (lines[index] > lines[index - 1]) continue;
    const [before, after] = cells === undefined ? lines.subarray(index - 1) : [values[0], values[1]];
    const reason = after > before ? `is too short for ${cells} cells` : `must ascend, but ${after} follows ${before}`;
    throw new CovolumeError("invalid-mesh", `${field} ${reason}.`);
  }
  return lines;
}
