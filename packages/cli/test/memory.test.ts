import { Key } from '@keytree/key-core'
import { expect, test } from 'vitest'
import { BIN, workplace } from './run.js'

/** In MB. The values together are larger. */
const HEAP_LIMIT = '--max-old-space-size=92'
const COUNT = 130

test('a scan, a session and an export each work through more than their heap can hold', async () => {
  const value = 'x'.repeat(1_000_000)
  const { start, finish } = await workplace(Array.from({ length: COUNT }, (_, i) => [Key.of('File', i + 1), value]))
  const reader = `
    const { createStore } = await import('${new URL('../../key-core/dist/index.js', import.meta.url)}')
    const { adapterFromUrl } = await import('${new URL('../dist/index.js', import.meta.url)}')
    const store = createStore(await adapterFromUrl('sqlite:app.db'))
    const session = store.session()
    let [scanned, got] = [0, 0]
    for await (const { value } of store.scan()) scanned += value.length
    for await (const key of store.keys()) got += (await session.get(key)).length
    console.log(scanned, got)`
  const exporting = start(['-c', '"$@" > backup.jsonl', 'sh', process.execPath, HEAP_LIMIT, BIN, 'export'], 'sh')
  expect(await finish(exporting)).toMatchObject({ code: 0 })
  const { out, err } = await finish(start([HEAP_LIMIT, '--input-type=module', '-e', reader]))
  expect(out, err).toBe(`${COUNT * value.length} ${COUNT * value.length}\n`)
})
