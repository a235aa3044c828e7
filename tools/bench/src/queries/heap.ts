// Goes through every issue, and prints the most bytes of heap that it took. It is a process of its own, so that nothing
// else is on that heap. Its arguments are the store's URL, the number of issues, and "query" or "aggregate".

import assert from 'node:assert/strict'
import { GCProfiler } from 'node:v8'
import { createStore } from '@keytree/key-core'
import { openAdapter } from '../data.js'
import { Issue, OWNERS, ownedBy } from './issues.js'

const [url, count, work] = process.argv.slice(2)
const size = Number(count)
await using store = createStore(await openAdapter(url!), { kinds: [Issue] })

// The heap is at its fullest just before a collection.
const profiler = new GCProfiler()
profiler.start()
if (work === 'query') {
  let next = size
  for await (const { key } of store.scan(ownedBy(OWNERS))) assert.equal(Number(key.id), next--)
  assert.equal(next, 0)
} else {
  const { total } = await store.aggregate({ kind: 'Issue', where: { active: true } }, { total: { sum: 'id' } })
  assert.equal(total, (size * (size + 1)) / 2)
}
const sizes = profiler.stop().statistics.map(({ beforeGC }) => beforeGC.heapStatistics.totalHeapSize)
console.log(sizes.reduce((most, each) => Math.max(most, each), process.memoryUsage().heapTotal))
