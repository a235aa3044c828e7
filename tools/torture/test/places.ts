import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

/** Like `sandbox`, for SQLite. */
export function sqliteFile() {
  const folder = mkdtempSync(join(tmpdir(), 'keytree-'))
  const url = join(folder, 'data.db')
  const dispose = async () => rmSync(folder, { recursive: true })
  return { url, name: 'keytree', storeUrl: `sqlite:${url}`, dispose, [Symbol.asyncDispose]: dispose }
}
