const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;" };

/** Text for an XML element or attribute. Characters that XML cannot hold become U+FFFD. */
export function escapeXml(text: string): string {
  return text
    .replace(/[&<>"']/g, (character) => ENTITIES[character])
    .replace(/[\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd");
}

/** The text of an attribute. */
export function unescapeXml(text: string): string {
  return text.replace(/&(?:#(x[\da-f]{1,5}|\d{1,6})|\w+);/gi, (entity, number: string | undefined) =>
    number
      ? String.fromCodePoint(Number(`0${number}`))
      : (Object.keys(ENTITIES).find((character) => ENTITIES[character] === entity) ?? entity),
  );
}
