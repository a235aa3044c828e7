import { join } from 'node:path'
import { emitCommonJs } from './compiler.js'
import { conditionsFor, entriesOf, type Manifest } from './manifest.js'

/** Adds CommonJS to one package of the workspace, and gives the manifest to publish it with. */
export function withCommonJs(manifest: Manifest, folder: string): object {
  // Vitest cannot be required, and so neither can a package that is built on it.
  if (manifest.peerDependencies?.vitest) return manifest
  const entries = entriesOf(manifest)
  const sources = { folder: join(folder, 'src'), entries: entries.map(([, source]) => source) }
  emitCommonJs(sources, join(folder, 'cjs'), true)

  const main = entries.find(([subpath]) => subpath === '')?.[1]
  const others = entries.filter(([subpath]) => subpath !== '')
  return {
    ...manifest,
    files: [...manifest.files, '!dist/**/*.d.ts', '!dist/**/*.d.ts.map', 'cjs'],
    exports: Object.fromEntries(
      entries.map(([subpath, source]) => [`.${subpath}`, conditionsFor(`./dist/${source}`, `./cjs/${source}`)]),
    ),
    // TypeScript's node10 resolution does not read `exports`.
    ...(main && { main: `./cjs/${main}.js`, types: `./cjs/${main}.d.ts` }),
    typesVersions: {
      '*': Object.fromEntries(others.map(([subpath, source]) => [subpath.slice(1), [`./cjs/${source}.d.ts`]])),
    },
  }
}
