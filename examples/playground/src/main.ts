import { Editor } from "./editor";
import { type Ask, Engine } from "./engine";
import { GALLERY } from "./gallery";
import { fromFragment, type Project, toFragment } from "./link";
import { create, element, pictureSize, showMessage, showPicture, showStatus } from "./page";
import { attachSliders } from "./sliders";
import { showSolution, stopViewer } from "./viewer";

/** How long typing must rest before the picture follows. */
const REST_MILLISECONDS = 120;

// A dropped mesh has its own, so that a picture that is due cannot overtake it.
const engine = new Engine(showMessage);
const reader = new Engine(showMessage);
const gallery = element<HTMLSelectElement>("gallery");
const picker = element<HTMLInputElement>("file");
const files = new Map<string, Uint8Array>();
let view = "solution";
let timer = 0;
let notice = "";

const editor = new Editor(element("editor"), () => {
  clearTimeout(timer);
  timer = setTimeout(update, REST_MILLISECONDS);
});
const updateSliders = attachSliders(element("sliders"), editor);

function projectOf(): Project {
  const { text } = editor;
  return {
    text,
    files: new Map([...files].filter(([name]) => text.includes(name) || text.includes(JSON.stringify(name)))),
  };
}

const VIEWS: Record<string, (ask: Ask, project: Project) => Promise<void>> = {
  solution: showSolution,
  async comparison(ask, project) {
    const bitmaps = await ask((service) => service.compare(project, pictureSize()));
    ["orders", "work"].forEach((id, index) => showPicture(element(id), bitmaps[index]));
    showMessage();
    showStatus("");
  },
  async speed(ask) {
    const rows = element("timings");
    rows.replaceChildren();
    showMessage();
    for (let cells; (cells = await ask((service) => service.measure(rows.childElementCount)));)
      rows.append(create("tr", {}, ...cells.map((cell) => create("td", {}, cell))));
    showStatus("");
  },
};

async function update(): Promise<void> {
  stopViewer();
  updateSliders();
  gallery.value = GALLERY.find(({ text }) => text === editor.text)?.name ?? gallery.value;
  showStatus("working …");
  editor.mark();
  try {
    await VIEWS[view](await engine.begin(), projectOf());
    if (notice) showMessage(notice, true);
    notice = "";
  } catch (error) {
    showMessage((error as Error).message);
    showStatus("");
    editor.mark(error as Error);
  }
}

function openLink(): void {
  try {
    const project = location.hash ? fromFragment(location.hash) : undefined;
    for (const [name, content] of project?.files ?? []) files.set(name, content);
    gallery.value = "";
    editor.replace(project?.text ?? GALLERY[0].text);
  } catch (error) {
    notice = (error as Error).message;
    editor.replace(GALLERY[0].text);
  }
}

const isProblem = ({ name }: File): boolean => /\.(ya?ml|json)$/i.test(name);

async function openFiles(chosen: Iterable<File>): Promise<void> {
  // A problem goes first, so that the mesh finds it.
  for (const file of [...chosen].sort((a, b) => Number(isProblem(b)) - Number(isProblem(a)))) {
    try {
      gallery.value = "";
      if (isProblem(file)) {
        editor.replace(await file.text());
        continue;
      }
      const content = new Uint8Array(await file.arrayBuffer());
      files.set(file.name, content);
      editor.replace(
        editor.text.includes(file.name)
          ? editor.text
          : await (
              await reader.begin()
            )((service) => service.starter(file.name, content)),
      );
    } catch (error) {
      showMessage(`${file.name}: ${(error as Error).message}`);
    }
  }
}

gallery.append(
  create("option", { value: "", hidden: true }, "Your own"),
  ...GALLERY.map(({ name, title }) => new Option(title, name)),
);
gallery.addEventListener("change", () => editor.replace(GALLERY[gallery.selectedIndex - 1].text));
const tabs = document.querySelectorAll<HTMLElement>("[data-view]");
for (const tab of tabs) {
  tab.addEventListener("click", () => {
    view = tab.dataset.view ?? view;
    for (const other of tabs) {
      other.ariaPressed = String(other === tab);
      element(other.dataset.view ?? view).hidden = other !== tab;
    }
    void update();
  });
}
element("open").addEventListener("click", () => picker.click());
picker.addEventListener("change", () => void openFiles(picker.files ?? []).then(() => (picker.value = "")));
element("share").addEventListener("click", async () => {
  try {
    history.replaceState(null, "", toFragment(projectOf()));
  } catch (error) {
    return showMessage((error as Error).message, true);
  }
  showStatus("The link is in the address bar.");
  await navigator.clipboard?.writeText(location.href).then(
    () => showStatus("The link is copied."),
    () => {},
  );
});
// These come before the editor's own, which would paste a dropped file as text.
for (const type of ["dragover", "dragleave", "drop"] as const) {
  const listener = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") void openFiles(event.dataTransfer.files);
  };
  addEventListener(type, listener, { capture: true });
}
addEventListener("hashchange", openLink);
openLink();
