// The schemes for interfaces, against plain elements on the same mesh.
import { enriched, fem, fittedFd, interval, type Problem, type Scheme, solve, tailored } from "covolume";
import { milliseconds, printTable } from "./tables.js";

const SCHEMES: [Scheme, degree: number][] = [
  [enriched(), 1],
  [enriched({ degree: 2 }), 2],
  [fittedFd(), 1],
  [tailored(), 1],
];

export function benchInterfaces(): void {
  const rows = SCHEMES.map(([scheme, degree]) => {
    const [small, large] = [1e5, 1e6].map((cells) => {
      const plain: Problem = {
        mesh: interval({ cells }),
        diffusion: "1 + x",
        reaction: 1,
        source: "sin(x)",
        boundary: { "*": { value: 0 } },
      };
      const layered = {
        ...plain,
        scheme,
        interfaces: [{ at: 1 / Math.PI, resistance: 1 }, { at: 1 / Math.SQRT2 }],
        layers: [{}, { diffusion: 10 }, {}],
      };
      return milliseconds(
        {
          own: () => solve(layered),
          same: () => solve({ ...layered, scheme: fem({ degree }) }),
          plain: () => solve({ ...plain, scheme: fem({ degree }) }),
        },
        3,
      );
    });
    return [scheme.label, 10 * small.own, large.own, large.own / large.same, large.own / large.plain];
  });
  printTable(
    ["Two interfaces, nanoseconds a cell", "1e5 cells", "1e6 cells", "Over fem", "Over fem without interfaces"],
    rows,
  );
}
