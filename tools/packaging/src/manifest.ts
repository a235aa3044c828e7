/** What packaging reads of a package.json in the workspace. */
export interface Manifest {
  readonly name: string
  readonly version: string
  readonly files: readonly string[]
  readonly exports: Readonly<Record<string, { readonly default: string }>>
  readonly peerDependencies?: Readonly<Record<string, string>>
}

/** Each entry point as its subpath and its source: `['/sqlite', 'sqlite/index']`, or `['', 'index']` for the main one. */
export function entriesOf({ exports }: Manifest): [subpath: string, source: string][] {
  return Object.entries(exports).map(([subpath, target]) => [
    subpath.slice(1),
    target.default.replace(/^\.\/dist\/|\.js$/g, ''),
  ])
}

/**
 * The conditions of an entry point, given its two files with no extension. Whatever can require an ES module gets that
 * one, so that a process has one copy. CommonJS is for the rest, such as Jest.
 */
export function conditionsFor(esm: string, cjs: string): object {
  const loaders = ['module', 'module-sync', 'bun', 'deno'].map((condition) => [condition, `${esm}.js`])
  return {
    types: { require: `${cjs}.d.ts`, default: `${cjs}.d.mts` },
    ...Object.fromEntries(loaders),
    require: `${cjs}.js`,
    default: `${esm}.js`,
  }
}
