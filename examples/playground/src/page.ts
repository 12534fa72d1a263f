// The parts of the page. Whatever comes from a problem goes in as text, never as markup.
export function element<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

/** With no text, hides the message. A notice leaves the result standing. */
export function showMessage(text = "", isNotice = false): void {
  Object.assign(element("message"), { textContent: text, hidden: !text, className: isNotice ? "notice" : "" });
  element("result").classList.toggle("stale", Boolean(text) && !isNotice);
}

export function showStatus(text: string): void {
  element("status").textContent = text;
}

export function showPicture(canvas: HTMLCanvasElement, bitmap: ImageBitmap): void {
  Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
  canvas.style.width = `${bitmap.width / devicePixelRatio}px`;
  canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
  bitmap.close();
}

/** The room for a picture. */
export function pictureSize(): { width: number; height: number; pixelRatio: number } {
  const width = Math.max(300, Math.min(1000, Math.floor(element("result").clientWidth - 32)));
  return {
    width,
    height: Math.round(Math.max(240, Math.min(0.85 * width, innerHeight - 290))),
    pixelRatio: devicePixelRatio,
  };
}

export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  create("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
