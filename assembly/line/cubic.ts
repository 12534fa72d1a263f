// The line operators for cells of four by four values, which fill one tile, so that all offsets are constants.
import { addProduct } from "../arrays";
import { Line, Update } from "./operator";

/** The same as `applyLines`, for cells that are numbered row by row. */
export function applyCubicLines(first: i32, end: i32, across: Line, upwards: Line, update: Update): void {
  for (let j = first; j < end; j++) applyToRow(j, across, upwards, update);
}

function applyToRow(j: i32, across: Line, upwards: Line, update: Update): void {
  const first = 16 * j * across.count;
  let own = update.source.from(first);
  let base = update.base.from(first * update.baseStep);
  let to = update.target.from(first);
  const baseStep = 16 * update.baseStep;
  const upOffsets = upwards.offsets.from(upwards.starts[j]);
  const upEnd = upwards.offsets.from(upwards.starts[j + 1]);
  const upFactors = upwards.coefficients.from(4 * upwards.starts[j]);
  let offset = across.offsets;
  let factors = across.coefficients;
  for (let i = 0; i < across.count; i++) {
    let low0 = base.pair(0);
    let high0 = base.pair(2);
    let low1 = base.pair(4);
    let high1 = base.pair(6);
    let low2 = base.pair(8);
    let high2 = base.pair(10);
    let low3 = base.pair(12);
    let high3 = base.pair(14);
    const end = across.offsets.from(across.starts[i + 1]);
    do {
      const values = own.from(offset[0]);
      const low = factors.pair(0);
      const high = factors.pair(2);
      let value = v128.load64_splat(changetype<usize>(values), 0);
      low0 = addProduct(low0, value, low);
      high0 = addProduct(high0, value, high);
      value = v128.load64_splat(changetype<usize>(values), 32);
      low1 = addProduct(low1, value, low);
      high1 = addProduct(high1, value, high);
      value = v128.load64_splat(changetype<usize>(values), 64);
      low2 = addProduct(low2, value, low);
      high2 = addProduct(high2, value, high);
      value = v128.load64_splat(changetype<usize>(values), 96);
      low3 = addProduct(low3, value, low);
      high3 = addProduct(high3, value, high);
      factors = factors.from(4);
      offset = offset.from(1);
    } while (offset != end);
    let upOffset = upOffsets;
    let upFactor = upFactors;
    do {
      const values = own.from(upOffset[0]);
      const low = values.pair(0);
      const high = values.pair(2);
      let value = v128.load64_splat(changetype<usize>(upFactor), 0);
      low0 = addProduct(low0, value, low);
      high0 = addProduct(high0, value, high);
      value = v128.load64_splat(changetype<usize>(upFactor), 8);
      low1 = addProduct(low1, value, low);
      high1 = addProduct(high1, value, high);
      value = v128.load64_splat(changetype<usize>(upFactor), 16);
      low2 = addProduct(low2, value, low);
      high2 = addProduct(high2, value, high);
      value = v128.load64_splat(changetype<usize>(upFactor), 24);
      low3 = addProduct(low3, value, low);
      high3 = addProduct(high3, value, high);
      upFactor = upFactor.from(4);
      upOffset = upOffset.from(1);
    } while (upOffset != upEnd);
    to.setPair(0, low0);
    to.setPair(2, high0);
    to.setPair(4, low1);
    to.setPair(6, high1);
    to.setPair(8, low2);
    to.setPair(10, high2);
    to.setPair(12, low3);
    to.setPair(14, high3);
    own = own.from(16);
    base = base.from(baseStep);
    to = to.from(16);
  }
}
