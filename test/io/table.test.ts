import { expect, test } from "vitest";
import { readTable } from "../../src/io/table.js";

const PAIRS = [
  [-20, 440.5],
  [200, 1530.25],
];
const read = (content: string | Uint8Array, columns?: (string | number)[]) =>
  readTable(content, { columns }, "data.cp");

test.each([
  "-20,440.5\n200,1530.25",
  "T,cp\r\n200, 1530.25\r\n\r\n-20, 440.5\r\n,\r\n",
  "Steel, 2024;;\nT [°C];cp [J/(kg K)];\n°C;J/kg/K\n−20;440,5;\n200;1.530,25;\n\nSource: a handbook",
  'sep=,\n"T","cp"\n"-20","440,5"\n"200","1 530,25"',
  "# T cp\n  -2e1   440.5\n# hot\n  200.\t1.53025E+03\n",
  'T\tcp\tnote\n-20\t440.5\t"a, b\nc"\n200\t1,530.25\t\n',
  "-20 440,5\r200 1530,25",
])("reads %j", (text) => {
  for (const content of [text, Buffer.from(`\ufeff${text}`), Buffer.from(text, "utf16le")])
    expect(read(content)).toEqual(PAIRS);
});

test.each([[["T", "cp"]], [["t (°C)", "CP"]], [[2, 4]]])("chooses the columns %j", (columns) => {
  expect(read(Buffer.from("Run 7\nno;T (°C);k;cp in J\n1;-20;5;440,5\n2;200;;1530,25", "latin1"), columns)).toEqual(
    PAIRS,
  );
});

test.each<[string, RegExp, (string | number)[]?]>([
  ["", /empty/],
  ["x;y\n1;1,250\n2;2,500", /line 2.*"1,250" may be 1250 or 1.25/],
  ["x,y\n1,5,2,5\n2,5,3,5", /line 2.*semicolons/],
  ["a,b,c\n1,2,3\n2,3,4", /3 columns.*\["a", "b"\]/],
  ["x,y\n1,2O\n2,3\n3,4", /line 2.*"2O"/],
  ["1,2\n2,\n3,4", /line 2.*empty/],
  ["1,2\n2,#N/A\n3,4", /line 2.*#N\/A/],
  ["1,2\n2,3\nTotal,5", /line 3.*Total/],
  ["1,2\n1,3", /line 2.*repeated/],
  ["1,2\n3,3\n2,5", /line 3.*out of order/],
  ['1,2\n2,3,"a\n3,4', /line 2.*quotation/],
  ["1,2\n2,1e999", /line 2.*too large/],
  ["time,rain\n1,2\n2,3", /Did you mean "rain"/, ["time", "rein"]],
  ["x,y,y\n1,2,3\n2,3,4", /both named/, ["x", "y"]],
  ["1,2\n2,3", /count from 1/, [0, 1]],
  ["PK\x03\x04\x14\0\0\0", /workbook/],
])("refuses %j", (text, message, columns) => {
  expect(() => read(text, columns)).toThrow(message);
});
