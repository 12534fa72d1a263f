import { checkFields } from "../../errors/validate.js";
import { touching, type Touching } from "../../mesh/contact.js";

/** What `readMesh` and `readGmsh` take. */
export interface ReadMeshOptions {
  /** Where cells touch without sharing points: `"join"` makes points that coincide one, and `"apart"` means a crack. */
  readonly touching?: "join" | "apart";
}

/** @internal A number is the index that `map` passes along. */
export function touchingOf(options: unknown, method: string): Touching | undefined {
  return typeof options === "number" ? undefined : checkFields({ touching }, options, method).touching;
}
