// Indexes a folder as a tree of keys, in SQLite or in the store that --store names. Run it twice: the second run
// stores only what is new.

import { mkdir, readdir, stat } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { adapterFromUrl } from '@keytree/cli'
import { createStore, type Key, KeyMap, kind, shape } from '@keytree/key-core'

const Folder = kind('Folder', { parent: ['root', 'self'], id: 'name', value: shape<{ modified: Date }>() })
const File = kind('File', { parent: Folder, id: 'name', value: shape<{ modified: Date; bytes: number }>() })
const Run = kind('Run', { id: 'integer', value: shape<{ root: Key; added: number }>() })

/** Every folder and file from `path` down, by key. */
async function walk(path: string, folder: Key<unknown, 'Folder'>, paths: KeyMap<string>): Promise<KeyMap<string>> {
  paths.set(folder, path)
  for (const item of await readdir(path, { withFileTypes: true })) {
    if (/^(\..*|node_modules|dist|__.*__)$/.test(item.name)) continue
    if (item.isDirectory()) await walk(join(path, item.name), folder.child(Folder, item.name), paths)
    else if (item.isFile()) paths.set(folder.child(File, item.name), join(path, item.name))
  }
  return paths
}

async function demo(folder: string, url: string): Promise<void> {
  const root = Folder.key(folder)
  const paths = await walk(folder, root, new KeyMap())

  await mkdir('.cache', { recursive: true })
  await using store = createStore(await adapterFromUrl(url), { ids: 'sequential' })

  // An existence check, which fetches no value, skips what an earlier run stored.
  const fresh: [Key, object][] = []
  for await (const key of store.missing(paths.keys())) {
    const { mtime: modified, size: bytes } = await stat(paths.get(key)!)
    fresh.push([key, File.is(key) ? { modified, bytes } : { modified }])
  }
  await store.putMany(fresh)

  // The key has no id, so the store allocates one.
  const run = await store.put(Run.key(), { root, added: fresh.length })
  console.log(`Run ${run.id}: stored ${fresh.length} new, skipped ${paths.size - fresh.length} already stored.`)

  // A subtree is one range of keys.
  const { entries } = await store.page({ kind: Folder, ancestor: root, excludeAncestor: true, limit: 1 })
  const subtree = entries[0]?.key ?? root
  console.log(`\n${await store.count({ kind: File, ancestor: subtree })} files under`, subtree)
  let sample: Key = subtree
  for await (const { key, value } of store.scan({ kind: File, ancestor: subtree, limit: 10 })) {
    const names = key.pairs.slice(1).map(([, name]) => name)
    console.log('%s bytes  %O', String(value.bytes).padStart(9), names.join('/'))
    sample = key
  }

  console.log('\nOne key in each text form:\n  gql     ', sample)
  for (const form of ['urlsafe', 'v1', 'v1-json', 'java'] as const) {
    console.log(`  ${form.padEnd(8)}`, sample.format(form, { project: 'demo' }))
  }
}

try {
  const options = { store: { type: 'string', default: 'sqlite:.cache/demo.db' } } as const
  const {
    positionals: [folder],
    values,
  } = parseArgs({ options, allowPositionals: true })
  // pnpm runs scripts in the repository's root, and tells where it was called from.
  await demo(folder === undefined ? resolve('packages') : resolve(process.env.INIT_CWD ?? '.', folder), values.store)
} catch (error) {
  console.error('The demo failed: %O', (error as Error).message)
  process.exitCode = 1
}
