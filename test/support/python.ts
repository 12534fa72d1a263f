import { spawnSync } from "node:child_process";

/** A Python that can import a module, for checks against other programs. Those are skipped without one. */
export function pythonWith(module: string) {
  return ["python3", "/usr/bin/python3"].find((python) => spawnSync(python, ["-c", `import ${module}`]).status === 0);
}
