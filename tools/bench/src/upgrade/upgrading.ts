// Upgrades the store at a URL, and prints the most bytes of heap that it took. It is a process of its own, so that nothing
// else is on that heap.

import { createStore } from '@keytree/key-core'
import { openAdapter } from '../data.js'
import { peakHeapOf } from '../heap-limit.js'
import { MEMBER } from './members.js'

await using store = createStore(await openAdapter(process.argv[2]!), { kinds: [MEMBER] })
console.log(await peakHeapOf(() => store.migrate()))
