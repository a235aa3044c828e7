import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { type Sandbox, sandbox } from '@keytree/test-servers'

export const TITLES = {
  redis: 'Redis',
  postgres: 'PostgreSQL',
  mysql: 'MariaDB',
  mongodb: 'MongoDB',
  sqlite: 'SQLite',
} as const

export type BackendName = keyof typeof TITLES

/** Where a place is, as plain data. */
export type Address = Pick<Sandbox, 'url' | 'name' | 'storeUrl'>

/** An empty table, prefix, collection or file. */
export function placeOn(backend: BackendName): Sandbox {
  if (backend !== 'sqlite') return sandbox(backend)
  const folder = mkdtempSync(join(tmpdir(), 'keytree-'))
  const url = join(folder, 'data.db')
  const dispose = async () => rmSync(folder, { recursive: true })
  return { url, name: 'keytree', storeUrl: `sqlite:${url}`, dispose, [Symbol.asyncDispose]: dispose }
}
