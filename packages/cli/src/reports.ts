import type { Problem, Progress } from '@keytree/key-core/copy'
import { EXIT } from './exit.js'
import { counted, print, warn } from './output.js'

// What a copy, an export or an import tells of its work.

export const MIGRATE = 'Run: keytree migrate --kinds FILE'
const MAX_ALIKE = 1
const MAX_SORTS = 10_000

/** How often each message of `inexact` has come. It may hold for every entity of a kind, and would bury the rest. */
const inexact = new Map<string, number>()
/** The latest that has come too often to be shown. */
let silenced: { readonly kind: string; readonly message: string } | undefined

export function report({ key, type, message }: Problem): void {
  if (type === 'inexact' && message === silenced?.message && key.kind === silenced.kind) return
  const sort = type === 'inexact' ? `${key.kind} ${message}` : undefined
  const earlier = inexact.get(sort!) ?? 0
  if (sort && (earlier > 0 || inexact.size < MAX_SORTS)) inexact.set(sort, earlier + 1)
  if (earlier < MAX_ALIKE) warn(`${type}: ${key}: ${message}`)
  else if (earlier === MAX_ALIKE) warn(`inexact: more of the kind ${key.kind} are like that, and are only counted.`)
  else silenced = { kind: key.kind, message }
}

export function notDone(message: string): void {
  warn(message)
  process.exitCode = EXIT.refused
}

export async function summarize(
  { cursor: _, atCursor: __, needsMigration, ...counts }: Progress,
  { json, dryRun }: { readonly json?: boolean; readonly dryRun?: boolean },
): Promise<void> {
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K')
  const shown = Object.entries(counts)
    .filter(([name, count]) => count > 0 || name === 'written')
    .map(([name, count]) => `${counted(count)} ${dryRun && name === 'written' ? 'would be written' : name}`)
  await print(json ? JSON.stringify({ ...counts, needsMigration, dryRun }) : `${shown.join(', ')}.`)
  if (dryRun) warn('Nothing was changed.')
  if (counts.deleted === undefined && counts.different > 0) warn('Add --overwrite to replace the values that differ.')
  if (needsMigration) {
    const state = dryRun ? 'would then not be built' : 'are now not built'
    warn(`Some of these kinds have indexes or constraints, which ${state}. ${MIGRATE}`)
  }
  if (counts.different + counts.skipped + counts.unverified > 0) process.exitCode = EXIT.refused
}
