import { createStore, keySealer, kind, memoryAdapter } from 'keytree'

// A worker may draw no random number and set no timer up here.
const Post = kind('Post', { id: 'integer', unique: { title: ['title'] } })
const store = createStore(memoryAdapter(), { kinds: [Post], ids: 'sequential' })
const sealer = keySealer(['s'.repeat(32)])

export default {
  async test() {
    const key = await store.transaction((tx) => tx.put(Post.key(), { title: 'Hello' }))
    const count = await store.count({ kind: Post, where: { title: 'Hello' } })
    console.log(`${key} ${count} ${await sealer.open(await sealer.seal(key), Post)}`)
  },
}
