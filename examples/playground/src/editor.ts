import { yaml } from "@codemirror/lang-yaml";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { basicSetup, EditorView } from "codemirror";

export class Editor {
  readonly #view: EditorView;

  constructor(parent: HTMLElement, onChange: () => void) {
    const extensions = [
      basicSetup,
      yaml(),
      lintGutter(),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "The problem file" }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** By default all of it. It can be undone. */
  replace(insert: string, from = 0, to = this.#view.state.doc.length): void {
    this.#view.dispatch({ changes: { from, to, insert } });
  }

  /** With no mistake, clears the mark. */
  mark(mistake?: { readonly line?: number; readonly message: string }): void {
    const { state } = this.#view;
    const line = mistake?.line ? state.doc.line(Math.min(mistake.line, state.doc.lines)) : undefined;
    this.#view.dispatch(
      setDiagnostics(
        state,
        mistake && line ? [{ from: line.from, to: line.to, severity: "error", message: mistake.message }] : [],
      ),
    );
  }
}
