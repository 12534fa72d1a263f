// Heat loss from a hot-water pipe that has sagged in its insulation.
import { solve } from "covolume";
import { readGmsh } from "covolume/io";
import { plotSvg } from "covolume/plot";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";

const mesh = readGmsh(readFileSync("examples/heated-pipe/pipe.msh")).refined();

const temperature = solve({
  mesh,
  regions: {
    steel: { diffusion: 45 },
    insulation: { diffusion: 0.04 },
  },
  boundary: {
    bore: { transfer: 1500, ambient: 90 },
    jacket: { transfer: 10, ambient: 5 },
  },
});

const { unknowns, solver, residual, timings } = temperature.report;
const row = (name: string, value: string): void => console.log(`  ${name.padEnd(28)}${value}`);

console.log(`A steel pipe in insulation: ${mesh.cellCount} triangles, ${unknowns} unknowns\n\nTemperature`);
row("in the steel", `${temperature.at([0, 0.029]).toFixed(2)} °C`);
row("on top of the jacket", `${temperature.at([0, 0.12]).toFixed(2)} °C`);
row("under the jacket", `${temperature.at([0, -0.12]).toFixed(2)} °C`);

const gained = -temperature.outflow("bore");
const lost = temperature.outflow("jacket");
console.log("\nHeat balance");
row("in from the water", `${gained.toFixed(4)} W/m`);
row("out to the air", `${lost.toFixed(4)} W/m`);
row("difference", `${(gained - lost).toExponential(1)} W/m`);

console.log("\nTimings");
row("assembly", `${timings.assembly.toFixed(0)} ms`);
row(`solve (${solver})`, `${timings.solve.toFixed(0)} ms, residual ${residual.toExponential(1)}`);
row("total", `${timings.total.toFixed(0)} ms`);

mkdirSync("output", { recursive: true });
const picture = plotSvg(temperature, {
  title: "A pipe that has sagged in its insulation",
  label: "temperature (°C)",
  palette: "inferno",
  arrows: true,
});
writeFileSync("output/heated-pipe.svg", picture);
console.log("\nThe picture is in output/heated-pipe.svg");
