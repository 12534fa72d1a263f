// Importing this in a Web Worker makes it serve `createSolver`.
import type { Endpoint } from "comlink";
import { serve } from "./service.js";

serve(globalThis as unknown as Endpoint);
