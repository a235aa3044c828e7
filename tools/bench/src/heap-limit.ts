import { GCProfiler } from 'node:v8'

/** In megabytes. */
export const MAX_HEAP = 150

/**
 * The flag for a Node process that has that budget. The young generation takes 48 MiB more. With no limit, V8 lets
 * garbage pile up, so that the size of the heap tells more of the machine than of the program.
 */
export const HEAP_LIMIT = '--max-old-space-size=92'

/** The most bytes of heap that this process takes during some work. */
export async function peakHeapOf(work: () => Promise<unknown>): Promise<number> {
  // The heap is at its fullest just before a collection.
  const profiler = new GCProfiler()
  profiler.start()
  await work()
  const sizes = profiler.stop().statistics.map(({ beforeGC }) => beforeGC.heapStatistics.totalHeapSize)
  return sizes.reduce((most, each) => Math.max(most, each), process.memoryUsage().heapTotal)
}
