// Loaded ahead of a program, it prints the most bytes of heap that the program took, as its last line.

import { getHeapStatistics } from 'node:v8'

let peak = 0
setInterval(() => {
  peak = Math.max(peak, getHeapStatistics().total_heap_size)
}, 5).unref()
process.on('exit', () => console.log(peak))
