const sources = import.meta.glob<string>("../../*.yaml", { query: "?raw", import: "default", eager: true });

const NAMES = [
  "heat-bridge",
  "l-shape",
  "cavity",
  "plate-with-hole",
  "floor-slab",
  "bimetal",
  "bracket",
  "drum",
  "groundwater-plume",
  "turing",
  "cahn-hilliard",
  "joule-heating",
  "freezing",
  "stent",
  "ion-sensor",
  "solitary-waves",
  "sod",
  "comparison",
];

export const GALLERY = NAMES.map((name) => {
  const text = sources[`../../${name}.yaml`];
  return { name, text, title: /^title: (.*)$/m.exec(text)?.[1] ?? name };
});
