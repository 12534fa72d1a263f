// Importing this in a worker thread makes it serve `createSolver`.
import type { Endpoint } from "comlink";
import { parentPort } from "node:worker_threads";
import { serve } from "./service.js";

if (parentPort) serve(parentPort as unknown as Endpoint);
