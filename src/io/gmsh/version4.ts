// The sections of MSH 4.0 and 4.1 (Geuzaine and Remacle, "Gmsh Reference Manual", MSH file format).
import { type SectionReader, typeOf } from "./content.js";
import type { Values } from "./values.js";

function readList(values: Values): number[] {
  return Array.from({ length: values.scanner.checkCount(values.size(), 2, "tags") }, values.integer);
}

function entityReader(isPartitioned: boolean): SectionReader {
  return (values, { entityGroups }) => {
    values.beginData();
    if (isPartitioned) {
      values.size();
      for (let ghosts = 2 * values.size(); ghosts > 0; ghosts--) values.integer();
    }
    [0, 1, 2, 3].map(values.size).forEach((count, dimension) => {
      for (let left = values.scanner.checkCount(count, 8, "entities"); left > 0; left--) {
        const tag = values.integer();
        const [parentDimension] = isPartitioned ? [values.integer(), values.integer(), readList(values)] : [dimension];
        for (let bound = dimension === 0 && values.version === 4.1 ? 3 : 6; bound > 0; bound--) values.real();
        const groups = readList(values).map(Math.abs);
        // The border between two partitions carries the groups of the entity that it cuts through.
        entityGroups.set(`${dimension} ${tag}`, parentDimension === dimension ? groups : []);
        if (dimension > 0) readList(values);
      }
    });
  };
}

/** Reads the counts that open a section, then calls `read` with the header of each block and the entries before it. */
function readBlocks(
  values: Values,
  what: string,
  leastBytes: number,
  prepare: (
    total: number,
  ) => (block: { dimension: number; entity: number; kind: number; count: number }, done: number) => void,
): void {
  const { scanner, version } = values;
  values.beginData();
  const blocks = scanner.checkCount(values.size(), 8, "blocks");
  const total = scanner.checkCount(values.size(), leastBytes, what);
  for (let tagBound = version === 4.1 ? 2 : 0; tagBound > 0; tagBound--) values.size();
  const read = prepare(total);
  let done = 0;
  for (let block = 0; block < blocks; block++) {
    const first = values.integer();
    const second = values.integer();
    const kind = values.integer();
    const count = values.size();
    if (count < 0 || done + count > total)
      throw scanner.error(`its blocks hold more than the ${total} ${what} that it claims.`);
    const [dimension, entity] = version === 4.1 ? [first, second] : [second, first];
    read({ dimension, entity, kind, count }, done);
    done += count;
  }
  if (done < total) throw scanner.error(`it claims ${total} ${what}, but its blocks hold ${done}.`);
}

const readNodes: SectionReader = (values, content) => {
  let tags = new Float64Array(0);
  let coordinates = new Float64Array(0);
  readBlocks(values, "nodes", 8, (total) => {
    tags = new Float64Array(total);
    coordinates = new Float64Array(3 * total);
    return ({ dimension, kind: isParametric, count }, done) => {
      for (let node = done; node < done + count && values.version === 4.1; node++) tags[node] = values.size();
      for (let node = done; node < done + count; node++) {
        if (values.version === 4) tags[node] = values.integer();
        for (let axis = 0; axis < 3; axis++) coordinates[3 * node + axis] = values.real();
        for (let parameter = 0; isParametric && parameter < dimension; parameter++) values.real();
      }
    };
  });
  content.setNodes(values, tags, coordinates);
};

const readElements: SectionReader = (values, content) => {
  const readTag = values.version === 4.1 ? values.size : values.integer;
  readBlocks(values, "elements", 4, () => ({ dimension, entity, kind, count }) => {
    const type = typeOf(values, kind);
    const groups = content.labelLists.push(content.entityGroups.get(`${dimension} ${entity}`) ?? []) - 1;
    for (let left = count; left > 0; left--) content.readElement(values, type, readTag(), groups);
  });
};

export const VERSION_4 = new Map([
  ["Entities", entityReader(false)],
  ["PartitionedEntities", entityReader(true)],
  ["Nodes", readNodes],
  ["Elements", readElements],
]);
