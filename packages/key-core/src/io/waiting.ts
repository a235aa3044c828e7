export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds))
}

/** Node's drivers send on the next tick, which does not come while a caller's loop keeps promises coming. */
export function nextTick(): Promise<void> {
  const { process } = globalThis as { process?: { nextTick?(callback: () => void): void } }
  return new Promise((resolve) => (process?.nextTick ? process.nextTick(resolve) : resolve()))
}

interface Timers {
  readonly setImmediate?: (callback: () => void) => unknown
  readonly process?: { getBuiltinModule?(name: string): Timers | undefined }
}

// A test may fake the global function, even before this is loaded, so Node's own is asked for.
const { setImmediate = setTimeout } =
  (globalThis as Timers).process?.getBuiltinModule?.('node:timers') ?? (globalThis as Timers)

/** Calls back once the event loop has taken in all the input that it has. */
export function afterInput(callback: () => void): void {
  setImmediate(callback)
}
