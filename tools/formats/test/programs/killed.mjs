// node killed.mjs URL COUNT: migrates a store, and is killed as its write of that number sets out.

import { adapterFromUrl } from '@keytree/cli'
import { createStore } from '@keytree/key-core'
import { watched } from './watched.mjs'

const [url, count] = process.argv.slice(2)
let writes = 0
const adapter = watched(await adapterFromUrl(url), async (send) => {
  if (++writes !== Number(count)) return send()
  await Promise.race([send(), new Promise(setImmediate)])
  process.kill(process.pid, 'SIGKILL')
})
await createStore(adapter).migrate()
await adapter.close()
