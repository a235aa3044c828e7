import { type Adapter, createStore, type Key, memoryAdapter } from '@keytree/key-core'
import { load, type Progress } from '@keytree/key-core/copy'
import { handled } from '../checkpoint.js'
import { progressMeter, warn } from '../output.js'
import { report } from '../reports.js'
import { openIfThere } from '../stores.js'
import type { Source } from './source.js'
import { Unreadable } from './unreadable.js'

/** The counts that an import into the store at `url` would have. It changes nothing, and makes no store. */
export async function rehearse(
  source: Source,
  url: string | undefined,
  overwrite: boolean | undefined,
): Promise<Progress> {
  await using existing = url ? await openIfThere(url) : undefined
  if (url && !existing) warn('The store does not exist yet, and would be made.')
  const target = discarding(existing ?? memoryAdapter(), source.allocates === true)
  // Any new ids are taken from a store that is thrown away.
  const scratch = createStore(memoryAdapter())
  const unreadable = new Unreadable(scratch)
  const progress = progressMeter()
  async function onProgress(counts: Progress): Promise<void> {
    await unreadable.reserveIds()
    progress('Comparing', handled(counts), source.count)
  }
  const entities = source.entities(scratch, (problem) => unreadable.note(problem))
  return unreadable.addedTo(await load(entities, target, { overwrite, onProgress, onProblem: report }))
}

/** It reads as the adapter does, and drops every write. Where the keys are new, the target has none of them. */
function discarding({ ids: _, shortcuts: __, ...adapter }: Adapter, hasNewKeys: boolean): Adapter {
  const exists = async (keys: readonly Key[]) =>
    hasNewKeys || keys.length === 0 ? keys.map(() => false) : adapter.exists(keys)
  return {
    ...adapter,
    exists,
    read: async (keys) => (hasNewKeys ? keys.map(() => undefined) : adapter.read(keys)),
    async write() {},
    // A load learns from a failed insert that it must compare.
    async commit(checks) {
      return !(await exists(checks.filter(({ expected }) => expected === false).map(({ key }) => key))).includes(true)
    },
  }
}
