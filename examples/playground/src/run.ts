// One problem in the worker: its frames as they are solved, and their pictures, values and files.
import { transfer } from "comlink";
import type { Field, VectorField } from "covolume";
import { type DescribedOutcome, type ProblemFile, writeCsv, writeVtu } from "covolume/io";
import { type Drawing, plotCanvas, type PlotOptions, plotSvg, type Plottable } from "covolume/plot";

export interface Size {
  readonly width: number;
  readonly height: number;
  readonly pixelRatio: number;
}

export interface View extends Size {
  readonly frame: number;
  readonly field: string;
  readonly mesh: boolean;
  readonly dual: boolean;
  readonly arrows: boolean;
  readonly levels: number;
}

export interface Picture {
  readonly bitmap: ImageBitmap;
  readonly caption: string;
  readonly readings: [name: string, value: string][];
  /** The options that mean something for it. */
  readonly usable: string[];
}

const FRAMES = 60;

export const show = (value: number | number[]): string =>
  [value]
    .flat()
    .map((own) => String(Number(own.toPrecision(4))))
    .join(", ");

export function draw(
  subject: Plottable,
  options: PlotOptions & Partial<Size>,
): { bitmap: ImageBitmap; drawing: Drawing } {
  const canvas = new OffscreenCanvas(1, 1);
  const drawing = plotCanvas(canvas, subject, options);
  return { drawing, bitmap: canvas.transferToImageBitmap() };
}

/** By dimension. */
const STRESSES = [[], [], ["xx", "yy", "xy", "hoop"], ["xx", "yy", "zz", "yz", "xz", "xy"]];

/** The pictures that an outcome offers. A flow or a solid as a whole comes first. */
function subjectsOf({
  fields,
  result,
  picture,
}: DescribedOutcome): Map<string, { subject: Plottable; field: Field | VectorField }> {
  const own = Object.entries(fields).flatMap(([name, field]): (readonly [string, Field | VectorField])[] =>
    "components" in field && field.components.length > field.mesh.dimension
      ? field.components.map(
          (component, index) => [`${name} ${STRESSES[field.mesh.dimension][index]}`, component] as const,
        )
      : [[name, field]],
  );
  return new Map<string, { subject: Plottable; field: Field | VectorField }>([
    ...(picture ? [[picture.name, { subject: result as Plottable, field: fields[picture.field] }] as const] : []),
    ...own.map(([name, field]) => [name, { subject: field, field }] as const),
  ]);
}

export class Run {
  readonly #outcomes: Generator<DescribedOutcome, void>;
  readonly #frames: DescribedOutcome[] = [];
  /** Of each scalar field over all frames, so that a film keeps its scale. */
  readonly #ranges = new Map<string, [number, number]>();
  #shown: { drawing: Drawing; field: Field | VectorField } | undefined;

  constructor(private readonly file: ProblemFile) {
    const { start = 0, end } = (file.problem.time ?? {}) as { start?: number; end?: number };
    this.#outcomes = file.outcomes({
      stops:
        end === undefined
          ? []
          : Array.from({ length: FRAMES - 1 }, (_, index) => start + ((index + 1) / FRAMES) * (end - start)),
    });
  }

  /** Solves one more frame. Undefined if there is none. */
  advance(): { count: number; fields: string[]; summary: string; warnings: string[]; isAdaptive: boolean } | undefined {
    const { done, value: outcome } = this.#outcomes.next();
    if (done) return undefined;
    for (const [name, { values }] of outcome.time === undefined ? [] : Object.entries(outcome.fields)) {
      let [low, high] = this.#ranges.get(name) ?? [Infinity, -Infinity];
      for (const value of values) {
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
      this.#ranges.set(name, [low, high]);
    }
    const { report } = outcome;
    return {
      count: this.#frames.push(outcome),
      fields: [...subjectsOf(outcome).keys()],
      summary: `${report.unknowns.toLocaleString("en")} unknowns in ${Math.ceil(report.timings.total)} ms`,
      warnings: [...this.file.problem.mesh.warnings, ...report.warnings].map(({ message }) => message),
      isAdaptive: outcome.adaptive !== undefined,
    };
  }

  close(): void {
    this.#outcomes.return();
  }

  #plot({ frame, field: name, width, height, ...wanted }: View): {
    subject: Plottable;
    field: Field | VectorField;
    options: PlotOptions;
    usable: string[];
  } {
    const subjects = subjectsOf(this.#frames[frame]);
    const { subject, field } = subjects.get(name) ?? [...subjects.values()][0];
    const { dimension } = field.mesh;
    const hasArrows = "fluxAt" in field || "components" in field;
    const usable = [
      "mesh",
      ...(dimension > 1 ? ["levels", ...(hasArrows ? ["arrows"] : [])] : []),
      ...(dimension === 2 ? ["dual"] : []),
    ] as const;
    const [low, high] = this.#ranges.get(name) ?? [0, 0];
    const unit = 10 ** Math.floor(Math.log10(high - low)) / 5;
    const options = {
      ...Object.fromEntries(usable.map((option) => [option, wanted[option as "mesh"]])),
      ...(high - low > 1e-9 * Math.abs(high) && {
        range: [unit * Math.floor(low / unit + 1e-3), unit * Math.ceil(high / unit - 1e-3)] as const,
      }),
      ...(subject === field && { label: name }),
      title: this.file.title,
      width,
      height,
    };
    return { subject, field, options, usable: [...usable] };
  }

  picture(view: View): Picture {
    const { subject, field, options, usable } = this.#plot(view);
    const { time, adaptive, fields, totals } = this.#frames[view.frame];
    const { bitmap, drawing } = draw(subject, { ...options, pixelRatio: view.pixelRatio });
    this.#shown = { drawing, field };
    const boundaries = field.mesh.groups.filter(({ kind }) => kind === "boundary").slice(0, 8);
    const totalOf = (name: string): [string, string][] => {
      const { outflow, force, reaction } = totals(name);
      const shown = Object.keys(fields).find((key) => fields[key] === field) ?? "";
      const [label, total] = force
        ? ["force on", force]
        : reaction
          ? ["force through", reaction]
          : ["outflow,", outflow];
      const value = typeof total === "object" && !Array.isArray(total) ? total[shown] : total;
      return value === undefined ? [] : [[`${label} ${name}`, show(value)]];
    };
    const readings = [
      ...Object.entries(this.file.probes).map(([name, point]): [string, string] => [
        `at ${name}`,
        show(field.at(point)),
      ]),
      ...boundaries.flatMap(({ name }) => totalOf(name)),
    ];
    const bound =
      adaptive &&
      `${field.mesh.cellCount} cells, error ${adaptive.guaranteed ? "at most" : "about"} ${show(adaptive.bound)}`;
    return transfer({ bitmap, caption: bound ?? (time === undefined ? "" : `t = ${show(time)}`), readings, usable }, [
      bitmap,
    ]);
  }

  /** What the last picture shows at a pixel. */
  probe(x: number, y: number): string | undefined {
    const point = this.#shown?.drawing.pointAt(x, y);
    try {
      return point && this.#shown && `${show(this.#shown.field.at(point))}\nat ${show(point)}`;
    } catch (error) {
      if ((error as { code?: string }).code === "outside-mesh") return undefined;
      throw error;
    }
  }

  async export(format: string, view: View): Promise<Blob> {
    const { subject, options } = this.#plot(view);
    const { fields } = this.#frames[view.frame];
    if (format === "png") {
      const canvas = new OffscreenCanvas(1, 1);
      plotCanvas(canvas, subject, { ...options, pixelRatio: 2 });
      return canvas.convertToBlob();
    }
    return new Blob([
      format === "svg" ? plotSvg(subject, options) : format === "vtu" ? writeVtu(fields) : writeCsv(fields),
    ]);
  }
}
