// Bundles the app into build/app/, or with "tests" its tests into build/app-tests/. `make app` runs it.
import { createHash } from "node:crypto";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const common = { absWorkingDir: root, bundle: true, logLevel: "warning" };
const browser = { ...common, minify: true, target: ["es2022", "safari16.4"], loader: { ".wasm": "base64" } };

function bundle(entry, define = {}) {
  const values = Object.entries(define).map(([name, value]) => [name, JSON.stringify(value)]);
  return buildSync({ ...browser, entryPoints: [entry], define: Object.fromEntries(values), write: false })
    .outputFiles[0].text;
}

function licences() {
  const paths = { vitalkit: "LICENSE", fflate: "app/node_modules/fflate/LICENSE" };
  const texts = Object.entries(paths).map(([name, path]) => `${name}\n\n${readFileSync(join(root, path))}`);
  return [...texts, "The WebAssembly holds parts of wasi-libc: https://github.com/WebAssembly/wasi-libc\n"].join("\n");
}

// A page on the disk may fetch nothing and start no worker from a file, so the script carries both.
function buildApp(out) {
  cpSync(join(root, "app/static"), out, { recursive: true });
  writeFileSync(join(out, "app.css"), bundle("app/style/app.css"));
  writeFileSync(join(out, "app.js"), bundle("app/src/main.ts", { WORKER_SOURCE: bundle("app/src/worker/worker.ts") }));
  writeFileSync(join(out, "licences.txt"), licences());
  const files = readdirSync(out);
  const hash = createHash("sha256");
  for (const name of files) hash.update(readFileSync(join(out, name)));
  writeFileSync(join(out, "offline.js"), bundle("app/src/offline.ts", { FILES: files, EDITION: hash.digest("hex") }));
  console.log("Open build/app/index.html");
}

function buildTests(outdir) {
  const entryPoints = ["tests/app/*.test.ts", "tests/app/*.bench.ts"];
  const packages = ["playwright-core", "axe-core", "fflate"];
  const alias = Object.fromEntries(packages.map((name) => [name, fileURLToPath(import.meta.resolve(name))]));
  const outExtension = { ".js": ".mjs" };
  buildSync({
    ...common,
    entryPoints,
    outdir,
    outExtension,
    alias,
    external: Object.values(alias),
    platform: "node",
    format: "esm",
  });
}

const [folder, build] = process.argv[2] === "tests" ? ["build/app-tests", buildTests] : ["build/app", buildApp];
rmSync(join(root, folder), { recursive: true, force: true });
build(join(root, folder));
