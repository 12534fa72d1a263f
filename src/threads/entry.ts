// Importing this in a Web Worker makes it help `useThreads`.
import { help, type Welcome } from "./helper.js";

addEventListener("message", ({ data }: MessageEvent<Welcome>) => help(data, () => postMessage("ready")), {
  once: true,
});
