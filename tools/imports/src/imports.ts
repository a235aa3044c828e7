import { execFileSync } from 'node:child_process'
import { existsSync, readdirSync } from 'node:fs'
import { basename, join } from 'node:path'

/** Paths start at a package's name and leave `src` out, as in `key-core/key/order.ts`. Another package is its name alone. */
export type Import = readonly [from: string, to: string]

const TSC = join(import.meta.dirname, '../../../node_modules/typescript/bin/tsc')
const EXPLAIN = ['--ignoreConfig', '--listFilesOnly', '--explainFiles', '--noLib', '--module', 'nodenext']

function shortened(path: string): string {
  return path.replace(/^(.+?)\/src\//, (_, folder) => `${basename(folder)}/`)
}

/**
 * Every import among the sources of built packages, whose folders are given from `root`. The compiler lists them, so imports of types,
 * re-exports and `import()` all count.
 */
export function importsIn(root: string, packages: readonly string[]): Import[] {
  const sources = packages
    .map((folder) => `${folder}/src`)
    .filter((folder) => existsSync(join(root, folder)))
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => `${folder}/${file}`))
    .filter((file) => file.endsWith('.ts'))
  const options = { cwd: root, encoding: 'utf8', maxBuffer: 2 ** 28 } as const
  const known = new Set(sources)
  const imports: Import[] = []
  let imported = ''
  // Each file is on a line of its own, and the reasons to include it are indented below.
  for (const line of execFileSync(process.execPath, [TSC, ...EXPLAIN, ...sources], options).split('\n')) {
    if (!line.startsWith(' ')) imported = line
    const [, specifier = '', importer = ''] = /Imported via ["'](.+?)["'] from file '(.+?)'/.exec(line) ?? []
    const target = known.has(imported) ? imported : /^@keytree\/([^/]+)/.exec(specifier)?.[1]
    if (target && known.has(importer)) imports.push([shortened(importer), shortened(target)])
  }
  return imports
}
