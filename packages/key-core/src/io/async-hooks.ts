export interface AsyncLocalStorage<T> {
  run<Result>(value: T, work: () => Result): Result
  getStore(): T | undefined
  disable?(): void
}

interface AsyncHooks {
  readonly AsyncLocalStorage: new <T>() => AsyncLocalStorage<T>
  readonly AsyncResource: new (
    type: string,
  ) => { runInAsyncScope<Input, Result>(work: (input: Input) => Result, self: unknown, input: Input): Result }
}

/** It is asked for and not imported, so that the package loads where there is none. */
export function asyncHooks(): Partial<AsyncHooks> {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): AsyncHooks | undefined } }
  return process?.getBuiltinModule?.('node:async_hooks') ?? (globalThis as Partial<AsyncHooks>)
}

let hooks: Partial<AsyncHooks> | undefined

/** A function that a queue will call sees its own caller's request, logger or tenant, and not those of another. */
export function inCallersContext<Input, Result>(work: (input: Input) => Result): (input: Input) => Result {
  hooks ??= asyncHooks()
  const resource = hooks.AsyncResource && new hooks.AsyncResource('keytree')
  return resource ? (input) => resource.runInAsyncScope(work, undefined, input) : work
}
