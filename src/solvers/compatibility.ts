// The compatibility condition of a pure Neumann problem: its sources and inflows must add up to 0. What they miss is
// refused, unless the quadrature explains it.
import { withScope } from "../../bindings/blocks.js";
import type { Discrete } from "../assemble/discrete.js";
import { Items, type Term } from "../assemble/items.js";
import { CovolumeError } from "../errors/error.js";
import { formatNumber, formatPoint } from "../errors/wording.js";
import { addTo } from "../expression/effects.js";
import { add, apply } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { nodePoint } from "../space/space.js";
import type { NullSpace } from "./null-space.js";
import type { SteadyProblem } from "./problem.js";

/** An imbalance up to this share of the gross load is rounding. */
const ROUNDING = 1e-9;

/** For each free part, the sum of the loads of some terms, and that of their magnitudes. */
function loadsOf({ dofs }: Discrete, { parts, partOf }: NullSpace, terms: Term[]): Record<"net" | "gross", number[]> {
  return withScope((scope) => {
    const net = scope.doubles(dofs.size);
    const gross = scope.doubles(dofs.size);
    for (const { form, count, valueCount } of terms) {
      const effects = form.dofs.flatMap((own) => {
        const entries = form
          .vector(own, "constant", -1)
          .slice(0, own.rows.length > own.columns.length ? undefined : valueCount);
        const magnitudes = entries.map((entry) => apply("abs", entry));
        return [addTo(net, own.columns[0], add(...entries)), addTo(gross, own.columns[0], add(...magnitudes))];
      });
      run(effects, count);
    }
    const byPart = (vector: Float64Array): number[] => {
      const sums = parts.map(() => 0);
      partOf.forEach((part, dof) => part >= 0 && (sums[part] += vector[dof]));
      return sums;
    };
    return { net: byPart(net.view), gross: byPart(gross.view) };
  });
}

/** Refuses the imbalances that are the data's own, and warns of those that are the discretisation's. */
export function requireCompatible(problem: SteadyProblem, discrete: Discrete, nullSpace: NullSpace): void {
  const { parts, partOf, densities, measures, grossLoads } = nullSpace;
  // The equations of a Lagrange multiplier balance if the Dirichlet values do, which is for its own equation to check.
  const imbalances = parts.map(({ component }, part) =>
    component.unknown.openFacets ? 0 : densities[part] * measures[part],
  );
  if (imbalances.every((imbalance, part) => Math.abs(imbalance) <= ROUNDING * grossLoads[part])) return;
  const items = new Items(discrete.dofs, { isByNode: true });
  const [own, better, best] = [0, 3, 5].map((extra) =>
    loadsOf(
      discrete,
      nullSpace,
      problem.accurateTerms?.(items, extra) ?? discrete.formulation.parts.stiffness?.(items).flat() ?? [],
    ),
  );
  parts.forEach(({ component, pin, keepsTotal }, part) => {
    const { space, name } = component.unknown;
    const count = partOf.reduce((sum, owner) => sum + Number(owner === part), 0);
    const quadratureError = 3 * Math.max(...[own, better].map(({ net }) => Math.abs(net[part] - best.net[part])));
    // With advection the balance is weighted by a function that is itself known to second order only.
    const weightError = keepsTotal ? 0 : Math.min(0.05, 10 * count ** (-2 / space.mesh.dimension));
    if (Math.abs(imbalances[part]) <= quadratureError + (1e-6 + weightError) * own.gross[part]) return;
    const place = formatPoint(nodePoint(space, discrete.dofs.find(pin).node));
    const whose = discrete.dofs.unknowns.length > 1 ? ` of ${name}` : "";
    const where = count < component.block.numbering.count ? ` in the part of the mesh that holds ${place}` : "";
    throw new CovolumeError(
      "unbalanced",
      `There is no steady state${whose}${where}: no value, transfer or reaction acts, so source and inflow must add up to 0, ` +
        `but they come to ${formatNumber(imbalances[part])}. Set a value or a transfer on some boundary, ` +
        `or add ${formatNumber(-densities[part])} to the source.`,
    );
  });
  const most = imbalances.reduce((largest, imbalance) => Math.max(largest, Math.abs(imbalance)), 0);
  const message = `Source and inflow balance only to the accuracy of the mesh; ${formatNumber(most)} was removed as a uniform source.`;
  problem.monitor.warnings.push({ code: "imbalance-removed", message });
}
