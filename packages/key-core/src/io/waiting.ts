export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds))
}

/** Node's drivers send on the next tick, which does not come while a caller's loop keeps promises coming. */
export function nextTick(): Promise<void> {
  const { process } = globalThis as { process?: { nextTick?(callback: () => void): void } }
  return new Promise((resolve) => (process?.nextTick ? process.nextTick(resolve) : resolve()))
}

// It is the function as it was before a test could fake it.
const { setImmediate = setTimeout } = globalThis as { setImmediate?: (callback: () => void) => unknown }

/** Calls back once the event loop has taken in all the input that it has. */
export function afterInput(callback: () => void): void {
  setImmediate(callback)
}
