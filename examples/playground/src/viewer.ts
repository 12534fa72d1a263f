// The picture of a solution, with its options, its player and its probe.
import type { Ask } from "./engine";
import type { Project } from "./link";
import { create, download, element, pictureSize, showMessage, showPicture, showStatus } from "./page";
import type { View } from "./run";

const canvas = element<HTMLCanvasElement>("picture");
const fields = element<HTMLSelectElement>("field");
const hover = element("hover");
const [mesh, dual, arrows, levels, frame] = ["mesh", "dual", "arrows", "levels", "frame"].map(
  element<HTMLInputElement>,
);

const pause = (milliseconds: number): Promise<void> => new Promise((resume) => setTimeout(resume, milliseconds));

/** The run on show. `redraw` and `probe` keep one request open at most, and then catch up. */
let present:
  | { ask: Ask; redraw(): Promise<void>; probe(): Promise<void>; frameMilliseconds: number; isSolving: boolean }
  | undefined;
let isPlaying = true;
let pointer: number[] | undefined;

function viewOf(): View {
  return {
    ...pictureSize(),
    frame: frame.valueAsNumber,
    field: fields.value,
    mesh: mesh.checked,
    dual: dual.checked,
    arrows: arrows.checked,
    levels: levels.valueAsNumber,
  };
}

function coalesced(work: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | undefined;
  let isWanted = false;
  const loop = async (): Promise<void> => {
    for (; isWanted; await work().catch(({ message }: Error) => showMessage(message))) isWanted = false;
    running = undefined;
  };
  return () => {
    isWanted = true;
    return (running ??= loop());
  };
}

async function redraw(ask: Ask): Promise<void> {
  const picture = await ask((service) => service.picture(viewOf()));
  if (!picture) return;
  showPicture(canvas, picture.bitmap);
  element("caption").textContent = picture.caption;
  element("readings").replaceChildren(
    ...picture.readings.map(([name, value]) => create("div", {}, create("dt", {}, name), create("dd", {}, value))),
  );
  for (const input of [dual, arrows, levels]) input.disabled = !picture.usable.includes(input.id);
}

async function probe(ask: Ask): Promise<void> {
  const [x, y] = pointer ?? [-1, -1];
  const scale = canvas.width / devicePixelRatio / canvas.clientWidth;
  const text = await ask((service) => service.probe(scale * x, scale * y));
  Object.assign(hover, { textContent: text ?? "", hidden: !text });
  Object.assign(hover.style, {
    left: `${Math.min(x + 12, canvas.clientWidth - hover.offsetWidth)}px`,
    top: `${y + 12}px`,
  });
}

function setPlaying(wanted: boolean): void {
  isPlaying = wanted;
  element("play").textContent = wanted ? "Pause" : "Play";
}

/** Steps through the frames while it is to play, and waits for those that are not solved yet. */
async function play(own: NonNullable<typeof present>): Promise<void> {
  while (present === own) {
    const rest = pause(own.frameMilliseconds);
    const isAtEnd = frame.value === frame.max;
    if (isPlaying && isAtEnd && !own.isSolving) setPlaying(false);
    if (isPlaying && !isAtEnd) {
      frame.stepUp();
      await own.redraw();
    }
    await rest;
  }
}

export function stopViewer(): void {
  present = undefined;
  hover.hidden = true;
}

export async function showSolution(ask: Ask, project: Project): Promise<void> {
  await ask((service) => service.open(project));
  const own = {
    ask,
    redraw: coalesced(() => redraw(ask)),
    probe: coalesced(() => probe(ask)),
    frameMilliseconds: 60,
    isSolving: true,
  };
  try {
    for (let step; (step = await ask((service) => service.advance()));) {
      frame.max = String(step.count - 1);
      element("player").hidden = step.count === 1 && !step.isAdaptive;
      showStatus(`${step.summary} …`);
      showMessage(step.warnings.join(" "), true);
      if (step.count > 1) continue;
      const chosen = fields.value;
      fields.replaceChildren(...step.fields.map((name) => new Option(name, name, false, name === chosen)));
      fields.hidden = step.fields.length === 1;
      if (step.isAdaptive) {
        mesh.checked = true;
        own.frameMilliseconds = 300;
      }
      setPlaying(true);
      present = own;
      await own.redraw();
      void play(own);
    }
    showStatus(element("status").textContent.replace(" …", ""));
  } finally {
    own.isSolving = false;
  }
}

function point(place: number[] | undefined): void {
  pointer = place;
  void present?.probe();
}

for (const input of [fields, mesh, dual, arrows, levels, frame])
  input.addEventListener("input", () => void present?.redraw());
addEventListener("resize", () => void present?.redraw());
frame.addEventListener("input", () => setPlaying(false));
element("play").addEventListener("click", () => {
  if (!isPlaying && frame.value === frame.max) frame.value = "0";
  setPlaying(!isPlaying);
});
for (const type of ["pointermove", "pointerdown"] as const)
  canvas.addEventListener(type, ({ offsetX, offsetY }) => point([offsetX, offsetY]));
for (const type of ["pointerleave", "blur"]) canvas.addEventListener(type, () => point(undefined));
canvas.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [-10, 0], ArrowRight: [10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10] }[event.key];
  if (!step) return;
  event.preventDefault();
  point((pointer ?? [canvas.clientWidth / 2, canvas.clientHeight / 2]).map((own, axis) => own + step[axis]));
});
for (const button of document.querySelectorAll<HTMLElement>("[data-format]")) {
  const { format = "" } = button.dataset;
  button.addEventListener("click", () => {
    present
      ?.ask((service) => service.export(format, viewOf()))
      .then(
        (content) => content && download(`solution.${format}`, content),
        ({ message }: Error) => showMessage(message, true),
      );
  });
}
