// The sections of MSH 2.2 (Geuzaine and Remacle, "Gmsh Reference Manual", legacy formats).
import { type SectionReader, typeOf } from "./content.js";

function nodeReader(isParametric: boolean): SectionReader {
  return (values, content) => {
    const count = values.scanner.checkCount(values.scanner.integer(), 8, "nodes");
    values.beginData();
    const tags = new Float64Array(count);
    const coordinates = new Float64Array(3 * count);
    for (let node = 0; node < count; node++) {
      tags[node] = values.integer();
      for (let axis = 0; axis < 3; axis++) coordinates[3 * node + axis] = values.real();
      if (!isParametric) continue;
      const dimension = values.integer();
      // The tag of the entity.
      values.integer();
      for (let parameter = 0; parameter < dimension && dimension < 3; parameter++) values.real();
    }
    content.setNodes(values, tags, coordinates);
  };
}

const readElements: SectionReader = (values, content) => {
  const { scanner, isBinary } = values;
  let left = scanner.checkCount(scanner.integer(), 8, "elements");
  values.beginData();
  while (left > 0) {
    // In binary, a header serves a run of elements; in text, each element has its own after its tag.
    let tag = isBinary ? 0 : values.integer();
    const type = typeOf(values, values.integer());
    const run = isBinary ? values.integer() : 1;
    const labels = scanner.checkCount(values.integer(), 2, "tags");
    if (run < 1 || run > left) throw scanner.error(`a run of ${run} elements does not fit the ${left} that are left.`);
    for (let index = 0; index < run; index++, left--) {
      if (isBinary) tag = values.integer();
      const group = labels > 0 ? Math.abs(values.integer()) : 0;
      for (let label = 1; label < labels; label++) values.integer();
      content.readElement(values, type, tag, group === 0 ? 0 : content.labelled(group));
    }
  }
};

export const VERSION_2 = new Map([
  ["Nodes", nodeReader(false)],
  ["ParametricNodes", nodeReader(true)],
  ["Elements", readElements],
]);
