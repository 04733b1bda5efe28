// The kinds of things that lanes show. chart/kinds/ has the other half of each, under the same name.
import { density } from "./density.js";
import { line } from "./line/index.js";
import { points } from "./points/index.js";
import { samples } from "./samples.js";
import { states } from "./states.js";

/** @type {Record<string, import("./kind.js").Kind<any>>} */
export const KINDS = { line, samples, points, density, states };
