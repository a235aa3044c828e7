/** In megabytes. */
export const MAX_HEAP = 150

/**
 * The flag for a Node process that has that budget. The young generation takes 48 MiB more. With no limit, V8 lets
 * garbage pile up, so that the size of the heap tells more of the machine than of the program.
 */
export const HEAP_LIMIT = '--max-old-space-size=92'
