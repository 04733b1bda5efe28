// Builds one script and one style sheet per widget: `node scripts/bundle.js [widget ...]`.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { build } from "esbuild";

/** Every widget instance carries its bundle to the page, so bundles stay small. */
const MAX_BYTES = 260_000;
/** A composite widget holds those of its parts. */
const MAX_COMPOSITE_BYTES = 3 * MAX_BYTES;

/** The oldest that docs/hosts.md allows. */
const BROWSERS = ["chrome123", "firefox128", "safari17.5"];

const all = readdirSync("js").filter((name) => existsSync(`js/${name}/index.js`));
const widgets = process.argv.length > 2 ? process.argv.slice(2) : all;

const { metafile } = await build({
  entryPoints: widgets.flatMap((name) => [
    { in: `js/${name}/index.js`, out: name },
    { in: `js/${name}/style.css`, out: name },
  ]),
  outdir: "src/tsvis_widgets/static",
  bundle: true,
  minify: true,
  format: "esm",
  target: BROWSERS,
  metafile: true,
  banner: { js: "/*! tsvis-widgets (BSD-3-Clause), with d3 modules (ISC, copyright Mike Bostock). */" },
});

const notices = readFileSync("THIRD-PARTY-NOTICES.md", "utf8").replaceAll("\r\n", "\n");
for (const [file, { bytes, inputs }] of Object.entries(metafile.outputs)) {
  const limit = /(explorer|runs)\.js$/.test(file) ? MAX_COMPOSITE_BYTES : MAX_BYTES;
  if (bytes > limit) throw new Error(`${file} has ${bytes} bytes; the limit is ${limit}.`);
  for (const input of Object.keys(inputs)) {
    const name = input.match(/node_modules\/([^/]+)/)?.[1];
    if (name && !notices.includes(`## ${name}\n`)) {
      throw new Error(`${file} bundles ${name}. Add its licence to THIRD-PARTY-NOTICES.md.`);
    }
  }
}
