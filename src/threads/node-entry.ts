// Importing this in a worker thread makes it help `useThreads`.
import { parentPort } from "node:worker_threads";
import { help, type Welcome } from "./helper.js";

parentPort?.once("message", (welcome: Welcome) => help(welcome, () => parentPort?.postMessage("ready")));
