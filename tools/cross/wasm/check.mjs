// Checks a build of this crate against the known answers in kat/, and prints its back end.
//
//   node check.mjs MODULE.wasm
import assert from "node:assert/strict";
import { createCipheriv, createHash } from "node:crypto";
import { readFileSync } from "node:fs";

// NIST's AES-256 CTR DRBG, as a function from a length to that many bytes.
function generator(seed) {
  let state = Buffer.alloc(48);
  const next = (len) => {
    const blocks = 16 * Math.ceil(len / 16);
    const cipher = createCipheriv("aes-256-ctr", state.subarray(0, 32), state.subarray(32));
    // The counter goes up before each block, so the first block is not used.
    const stream = cipher.update(Buffer.alloc(16 + blocks + 48)).subarray(16);
    state = stream.subarray(blocks);
    return stream.subarray(0, len);
  };
  next(0);
  state = state.map((byte, i) => byte ^ seed[i]);
  return next;
}

let given, results, random;
const memory = (at, len) => Buffer.from(instance.exports.memory.buffer, at, len);
const host = {
  take: (at, len) => Buffer.from(given.shift()).copy(memory(at, len)),
  give: (at, len) => results.push(Buffer.from(memory(at, len))),
  random: (at, len) => random(len).copy(memory(at, len)),
};
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { host });

function call(name, strings = [], ...numbers) {
  [given, results] = [strings, []];
  instance.exports[name](...numbers);
  return results;
}

const lines = (name) =>
  readFileSync(new URL(`../../../kat/${name}`, import.meta.url), "utf8").trim().split("\n");

const seed = generator(Buffer.from([...Array(48).keys()]))(48);
const sets = lines("classic-mceliece.tsv").slice(1);
for (const [set, digest] of sets.map((line) => line.split("\t"))) {
  random = generator(seed);
  const [pk, sk, ct, ss, received] = call("record", [set]);
  const hash = createHash("sha256").update("count = 0\n");
  for (const [name, bytes] of Object.entries({ seed, pk, sk, ct, ss })) {
    hash.update(`${name} = ${bytes.toString("hex").toUpperCase()}\n`);
  }
  assert.equal(hash.digest("hex"), digest, `${set}: record 0 differs`);
  assert.deepEqual(received, ss, `${set}: decapsulation differs`);
}

const vectors = lines("constant-weight.jsonl").map((line) => JSON.parse(line));
for (const { n, t, codec, input, words } of vectors) {
  const [made, back] = call("words", [codec, Buffer.from(input, "hex")], n, t);
  assert.deepEqual(JSON.parse(made), words, `${codec} at ${n},${t}: the words differ`);
  assert.equal(back.toString("hex"), input, `${codec} at ${n},${t}: decoding differs`);
}

console.error(`record 0 of ${sets.length} sets and ${vectors.length} codec vectors match`);
console.log(call("backend").toString());
