import {
  box,
  createField,
  evolve,
  evolveWave,
  type Field,
  interval,
  rectangle,
  solve,
  tailored,
  type VectorField,
  voronoi,
} from "covolume";
import { readField, writeCsv, writeField, writeVtu } from "covolume/io";
import { plotSvg } from "covolume/plot";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { fieldOfRecord, recordOfField } from "../../src/io/saved/field.js";
import { NodalField } from "../../src/space/field.js";
import { FIELDS, PROBLEMS, trialPoints } from "../support/fields.js";
import { pointsOf } from "../support/meshes.js";

function outsideOr<Result>(call: () => Result): Result | undefined {
  try {
    return call();
  } catch (error) {
    expect(error).toMatchObject({ code: "outside-mesh" });
    return undefined;
  }
}

test.each(Object.keys(FIELDS))("%s: sampled as it is probed, and saved exactly", (name) => {
  const field = FIELDS[name]();
  const points = trialPoints(field.mesh);
  const samples = field.sample(points.flat());
  const width = samples.length / points.length;
  const read = readField<Field | VectorField>(writeField(field));
  points.forEach((point, index) => {
    const value = outsideOr(() => field.at(point));
    const wanted =
      value === undefined ? new Array(width).fill(NaN) : [value].flat().map((own) => expect.closeTo(own, 12));
    expect([...samples.subarray(width * index, width * (index + 1))]).toEqual(wanted);
    if (value !== undefined) expect([read.at(point), read.gradientAt(point)]).toEqual([value, field.gradientAt(point)]);
    if (!(field instanceof NodalField) || index < points.length - 30) return;
    const gradient = outsideOr(() => field.gradientAt(point).map((own) => expect.closeTo(own, 10)));
    expect(field.probe(point)).toEqual(gradient && { value: wanted[0], gradient });
  });
  expect([read.values, read.integral(), read.mesh.groups]).toEqual([field.values, field.integral(), field.mesh.groups]);
  expect(read.time).toBe((field as { time?: number }).time);
  expect(writeField(read)).toEqual(writeField(field));
});

test.each(Object.keys(PROBLEMS))("%s: a saved state continues a run", (name) => {
  const problem = PROBLEMS[name]();
  const first = evolve({ ...problem, initial: "x", time: { end: 0.01, step: 0.01, stepper: "backward-euler" } });
  const saved = readField(writeField(first));
  const time = { start: saved.time, end: 0.02, step: 0.01, stepper: "backward-euler" } as const;
  expect(evolve({ ...problem, initial: saved, time }).values).toEqual(
    evolve({ ...problem, initial: first, time }).values,
  );
});

test("a saved wave continues, and keeps the parameters and the time of an exact solution", () => {
  const problem = { mesh: interval({ cells: 8 }), diffusion: 1, parameters: { k: 3 } };
  const first = evolveWave({ ...problem, initial: "cos(k*x)", time: { end: 0.2, step: 0.1 } });
  const [initial, initialRate] = [first, first.rate].map((field) => readField(writeField(field)));
  const later = { ...problem, time: { start: 0.2, end: 0.4, step: 0.1 } };
  expect(evolveWave({ ...later, initial, initialRate }).values).toEqual(
    evolveWave({ ...later, initial: first, initialRate: first.rate }).values,
  );
  expect(initial.error("cos(k*x)*cos(k*t)")).toEqual(first.error("cos(k*x)*cos(k*t)"));
});

test("saved values find their nodes under another numbering", () => {
  const field = FIELDS["fem 3 on mixed cells"]() as NodalField;
  const record = recordOfField(field, "u");
  const { nodes, points, nodeCount } = field.space;
  const reversed = {
    ofCells: nodes.map((node) => (node < 0 ? node : nodeCount - 1 - node)),
    points: points.map((_, entry) => points[2 * (nodeCount - 1 - (entry >> 1)) + (entry & 1)]),
  };
  expect(fieldOfRecord({ ...record, nodes: reversed, components: [field.values.toReversed()] }).values).toEqual(
    field.values,
  );
});

describe("a bad saved field", () => {
  const bytes = writeField(solve({ mesh: interval({ cells: 2 }), diffusion: 1, reaction: 1, source: "x" }));
  const refusal = expect.objectContaining({ code: "invalid-file" });

  test("is refused wherever it is cut or changed", () => {
    for (let index = 0; index < bytes.length; index++) {
      expect(() => readField(bytes.subarray(0, index))).toThrow(refusal);
      expect(() => readField(bytes.with(index, bytes[index] ^ 4))).toThrow(refusal);
    }
  });

  test("says what it is", () => {
    expect(() => readField(bytes.with(8, 2))).toThrow(/version 2.*newer covolume/);
    expect(() => readField(bytes.subarray(0, -9))).toThrow(/damaged.*checksum/);
    expect(() => readField("u.field" as never)).toThrow(/bytes, not text/);
    expect(() => writeField({ u: 1 } as never)).toThrow(/one field/);
  });

  test.each([
    ['"degree":1', '"degree":9'],
    ['"stride":2', '"stride":4'],
    ['"lagrange"', '"lagrangE"'],
    ['"float64":3', '"float64":9'],
  ])("is refused with a right checksum, if %s becomes %s", (right, wrong) => {
    const changed = Buffer.from(Buffer.from(bytes).toString("latin1").replace(right, wrong), "latin1");
    expect(crc32(bytes.subarray(0, -4))).toBe(Buffer.from(bytes).readUInt32LE(bytes.length - 4));
    changed.writeUInt32LE(crc32(changed.subarray(0, -4)), changed.length - 4);
    expect(() => readField(changed)).toThrow(refusal);
  });
});

test.each([interval({ cells: 3 }), rectangle({ cells: 3 }), voronoi({ cells: 9 }), box({ cells: 2 })])(
  "createField (%#)",
  (mesh) => {
    const linear = createField({ mesh, values: pointsOf(mesh).map(([x]) => 1 + 2 * x) });
    expect([linear.integral(), linear.error("1 + 2*x").l2]).toEqual([expect.closeTo(2, 6), expect.closeTo(0, 12)]);
    const constant = createField({ mesh, values: new Array(mesh.cellCount).fill(3), on: "cells" });
    expect([constant.integral(), constant.error(1).l2]).toEqual([expect.closeTo(3, 12), expect.closeTo(2, 12)]);
    for (const write of [writeVtu, writeCsv, plotSvg]) expect(write(constant)).not.toContain("NaN");
  },
);

test("a tailored solution is integrated with the weight of its symmetry", () => {
  const u = solve({
    mesh: interval({ x: [1, 2], cells: 9 }),
    symmetry: "cylindrical",
    scheme: tailored(),
    diffusion: 1,
    boundary: { left: { value: 1 } },
  });
  expect(u.integral()).toBeCloseTo(3 * Math.PI, 10);
});

test("slips get a lead", () => {
  const mesh = rectangle({ cells: 2 });
  const u = createField({ mesh, values: new Array(9).fill(2) });
  expect(() => createField({ mesh, values: [1, 2, 3, 4] })).toThrow(/9 points.*on: "cells"/);
  expect(() => createField({ mesh, values: [1, 2, NaN, 4], on: "cells" })).toThrow(/values\[2\]/);
  expect(() =>
    u.sample([
      [0, 0],
      [1, 1],
    ] as never),
  ).toThrow(/flat list/);
  expect(() => u.sample([0, NaN])).toThrow(/points\[1\]/);
  expect(() => u.integral("u^2")).toThrow(/name of a region.*error\(0\)/);
});
