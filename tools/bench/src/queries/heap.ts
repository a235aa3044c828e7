// Goes through every issue, and prints the most bytes of heap that it took. It is a process of its own, so that nothing
// else is on that heap. Its arguments are the store's URL, the number of issues, and "query" or "aggregate".

import assert from 'node:assert/strict'
import { createStore } from '@keytree/key-core'
import { openAdapter } from '../data.js'
import { peakHeapOf } from '../heap-limit.js'
import { Issue, OWNERS, ownedBy } from './issues.js'

const [url, count, work] = process.argv.slice(2)
const size = Number(count)
await using store = createStore(await openAdapter(url!), { kinds: [Issue] })

async function query(): Promise<void> {
  let next = size
  for await (const { key } of store.scan(ownedBy(OWNERS))) assert.equal(Number(key.id), next--)
  assert.equal(next, 0)
}

async function aggregate(): Promise<void> {
  const { total } = await store.aggregate({ kind: 'Issue', where: { active: true } }, { total: { sum: 'id' } })
  assert.equal(total, (size * (size + 1)) / 2)
}

console.log(await peakHeapOf(work === 'query' ? query : aggregate))
