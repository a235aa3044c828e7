// A program that migrates the store at a URL, in a process of its own so that its heap holds nothing else.

import { getHeapStatistics } from 'node:v8'
import { openMembers, timed } from './members.js'

await using store = await openMembers(process.argv[2]!)
let [heap, upgraded] = [0, 0]
function onProgress(totals: { upgraded: number }): void {
  heap = Math.max(heap, getHeapStatistics().total_heap_size)
  upgraded = totals.upgraded
}
const times = await timed(() => store.migrate({ onProgress }))
console.log(JSON.stringify({ ...times, heap, upgraded }))
