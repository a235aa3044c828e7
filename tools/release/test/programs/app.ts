import { createStore, type Key, kind, shape } from 'keytree'
import { parseKey } from 'keytree/interop'
import { postgresAdapter } from 'keytree/postgres'

const Post = kind('Post', { id: 'integer', value: shape<{ title: string }>(), unique: { title: ['title'] } })

// @ts-expect-error A post has no such property, which only real types can tell.
export const mistyped = () => createStore(postgresAdapter(JSON.parse(''))).put(Post.key(), { name: 'Hello' })

async function main() {
  const store = createStore(postgresAdapter(JSON.parse(process.env.OPTIONS!)), { kinds: [Post], ids: 'sequential' })
  const key: Key = await store.transaction((tx) => tx.put(Post.key(), { title: 'Hello' }))
  console.log(`${key} ${await store.count({ kind: Post, where: { title: 'Hello' } })} ${parseKey('Post(1)')}`)
  await store.close()
}

main()
