// With `declaration` or `composite`, the compiler writes out the type of each export, and must be able to name its parts.

import { spawnSync } from 'node:child_process'
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'

const SCRATCH = join(import.meta.dirname, '../.cache/declarations')
const TSC = join(import.meta.dirname, '../../node_modules/typescript/bin/tsc')

const LIBRARY = `
import { createStore, Key, KeyMap, keySealer, kind, memoryAdapter, nameHasher, shape } from '@keytree/key-core'
import { z } from 'zod'

export const value = shape<{ name: string }>()
export const Team = kind('Team', { id: 'name', value })
export const Folder = kind('Folder', { id: 'name', parent: ['root', 'self'] })
export const Run = kind('Run', { id: { job: 'string', at: 'integer' }, parent: [Team, Folder] })
export const User = kind('User', {
  id: 'integer',
  parent: Team,
  value: z.object({ email: z.string(), age: z.number().default(0) }),
  unique: { email: ['email'], lower: (user) => user.email.toLowerCase() },
  indexes: { byAge: { ancestor: true, fields: [{ age: 'desc' }] } },
})
export const kinds = [Team, Folder, Run, User]
export const schemas = { user: User.schema }

export const plain = Key.of('Team', 'a').child('User', 1)
export const key = Team.key('a').child(User, 1)
export const { parent, root } = key
export const parsed = Run.parse('')
export const fields = Run.fields(parsed)
export const names = new KeyMap([[key, 'ada']])
export const opened = keySealer([]).open('', User)
export const hashName = nameHasher('')

export const store = createStore(memoryAdapter(), { kinds })
export const results = {
  tenant: store.namespace('a').session(),
  put: store.put(key, { email: '' }),
  putPlain: store.put(plain, 1),
  putMany: store.putMany([[key, { email: '' }]]),
  entry: store.getEntry(key),
  plainEntry: store.getEntry(plain),
  page: store.page({ kind: User, select: ['email'] }),
  scan: store.scan({ kind: 'User' }),
  keys: store.keys({ kind: User }),
  find: store.find(User, 'byAge'),
  unique: store.findUnique(User, 'email', ''),
  figures: store.aggregate({ kind: User }, { oldest: { max: 'age' } }),
  explanation: store.explain(),
  migration: store.migrate(),
  rebuilt: store.rebuild(User),
}
`

const PROGRAM = `
import { key, results, store, Team } from './library/library.js'

export const id: bigint = key.id
export const name: string | undefined = (await store.get(key.parent))?.name
export const age: number | undefined = (await results.unique)?.value.age
// @ts-expect-error
Team.key(1)
`

function compile(name, source) {
  writeFileSync(join(SCRATCH, `${name}.ts`), source)
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    types: ['node'],
    skipLibCheck: true,
    declaration: true,
    outDir: name,
  }
  writeFileSync(join(SCRATCH, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: [`${name}.ts`] }))
  return spawnSync(process.execPath, [TSC], { cwd: SCRATCH, encoding: 'utf8' })
}

test('a package can export kinds, keys and results with no annotation, and they keep their types', () => {
  rmSync(SCRATCH, { recursive: true, force: true })
  mkdirSync(SCRATCH, { recursive: true })
  expect(compile('library', LIBRARY)).toMatchObject({ stdout: '', status: 0 })
  expect(compile('program', PROGRAM)).toMatchObject({ stdout: '', status: 0 })
})
