// Runs the WebAssembly build of MiniZinc on a copy of the working directory.
//
// Usage: node minizinc.cjs PACKAGE_DIRECTORY < commands.json
//
// The input is an array of argument lists. The output is an array of {code, stdout, stderr}.
// Under Node.js the npm package calls a native compiler, so this loads its web worker instead.
const fs = require("node:fs");
const path = require("node:path");

const distDirectory = path.resolve(process.argv[2], "dist");
const results = [];
let sendMessage;
globalThis.addEventListener = (_, listener) => (sendMessage = listener);
globalThis.postMessage = (message) => message.type === "exit" && results.push(message);
require("node:vm").runInThisContext(
  `(require, __dirname, __filename) => {${fs.readFileSync(path.join(distDirectory, "minizinc-worker.js"), "utf8")}}`,
)(require, distDirectory, "");

async function main() {
  const fileNames = fs.readdirSync(".", { recursive: true }).filter((name) => fs.statSync(name).isFile());
  const files = Object.fromEntries(fileNames.map((name) => [name, fs.readFileSync(name, "utf8")]));
  const [wasmURL, dataURL] = ["minizinc.wasm", "minizinc.data"].map((name) => path.join(distDirectory, name));
  await sendMessage({ data: { wasmURL, dataURL } });
  for (const args of JSON.parse(fs.readFileSync(0, "utf8"))) {
    await sendMessage({ data: { args, files } });
  }
  console.log(JSON.stringify(results));
  process.exitCode = 0;
}

main();
