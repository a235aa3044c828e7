import { KeytreeError, show } from '../errors.js'
import { markUnbuilt } from '../indexes/records.js'
import { inParallel } from '../io/batching.js'
import { internals } from '../key/key.js'
import { isEmpty, type Sides, surplus } from './differences.js'
import type { Tally } from './progress.js'

export type Confirm = (deletions: number) => boolean | Promise<boolean>

/** An empty source is more likely a typing mistake than a wish to delete everything. */
export async function checkSyncable({ source, target, namespaces, call }: Sides): Promise<void> {
  for (const name of namespaces ?? []) {
    if (!(await isEmpty(source, [name], call)) || (await isEmpty(target, [name], call))) continue
    const problem = `The source holds no entities in the namespace ${show(name)}, so a sync would delete all that is there`
    throw new KeytreeError('INVALID_ARGUMENT', `${problem}. Check it.`)
  }
  if (await isEmpty(source, namespaces, call)) {
    throw new KeytreeError('INVALID_ARGUMENT', 'The source holds no entities, so a sync would delete all. Check it.')
  }
}

/** Deletes what only the target has, but never more entities than were confirmed. */
export async function deleteSurplus(
  sides: Sides,
  tally: Tally,
  confirm: Confirm | undefined,
  onPage: () => unknown,
): Promise<void> {
  const { target, call } = sides
  await checkSyncable(sides)
  tally.counts.deleted = 0
  const allowed = confirm ? await confirmed(sides, confirm) : Infinity
  for await (const keys of allowed > 0 ? surplus(sides) : []) {
    for (const key of keys.splice(allowed - tally.counts.deleted)) {
      tally.report(key, 'different', 'Only the target has it. It was kept, as fewer deletions were confirmed.')
    }
    const deletions = keys.map((key) => ({ key, data: undefined, size: internals.size(key) }))
    if (await markUnbuilt(target, keys, call)) tally.counts.needsMigration = true
    await inParallel(target.batches(deletions), (batch) => target.write(batch, call))
    tally.counts.deleted += keys.length
    await onPage()
  }
}

async function confirmed(sides: Sides, confirm: Confirm): Promise<number> {
  let count = 0
  for await (const keys of surplus(sides)) count += keys.length
  if (count === 0 || (await confirm(count)) === true) return count
  throw new KeytreeError('ABORTED', 'The deletions were not confirmed, so nothing was changed.')
}
