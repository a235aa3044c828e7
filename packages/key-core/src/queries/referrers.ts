import type { Key } from '../key/key.js'
import { localizer } from '../kinds/tuples.js'
import { fieldsText } from '../values/fields.js'
import { answerTo } from './answers.js'
import { merged, type Source } from './candidates.js'
import type { Setting } from './query.js'
import type { Runner } from './runner.js'
import { queryOfFields } from './searches.js'

/** The entities that have a declared reference to a key: each once, in order, and some at a time. */
export async function* referrersOf(runner: Runner, setting: Setting, target: Key): AsyncIterable<Key[]> {
  const { backend, call } = runner
  const { namespace } = target
  const fields = [fieldsText([target], localizer(setting.scope, namespace))]
  // With no reference to search, no request would tell that another program has declared one.
  await backend.reloadCatalog(call)
  const sources = backend.catalog.kinds.flatMap(({ kind, definition, all }) => {
    const declarations = new Set([...(definition?.declarations ?? []), ...all.map((rule) => rule.declaration)])
    return [...declarations]
      .filter(({ type }) => type === 'references')
      .map(async function* (declaration): Source {
        const query = queryOfFields(setting, { namespace, kind, declaration }, fields, Infinity)
        for await (const batch of answerTo(runner, query, false))
          yield batch.map(({ key, position }) => ({ key, rank: position }))
      })
  })
  let last: string | undefined
  for await (const batch of merged(sources, 1)) {
    yield batch.filter(({ rank }, i) => rank !== (batch[i - 1]?.rank ?? last)).map(({ key }) => key)
    last = batch.at(-1)?.rank ?? last
  }
}
