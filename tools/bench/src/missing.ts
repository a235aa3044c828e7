// Streams a million keys, half of them stored, through `missing`, and prints the most bytes of heap that it took. It is
// a process of its own, so that nothing else is on that heap.

import assert from 'node:assert/strict'
import { Key } from '@keytree/key-core'
import { openStore } from './data.js'
import { ENTITIES } from './size.js'

let peak = 0
let count = 0

function* keys(): Iterable<Key> {
  for (let n = 2; n <= 2 * ENTITIES; n += 2) {
    if (n % 1000 === 0) peak = Math.max(peak, process.memoryUsage().heapTotal)
    yield Key.of('User', Math.ceil(n / 10), 'Post', n)
  }
}

await using store = await openStore(process.argv[2]!)
for await (const _ of store.missing(keys())) count++
assert.equal(count, Math.floor(ENTITIES / 2))
console.log(peak)
