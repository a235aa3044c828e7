import type { Adapter } from '@keytree/key-core'

/** Those of an adapter's methods that send no request. */
const LOCAL: readonly unknown[] = ['encode', 'decode']

/** An adapter that awaits `before` ahead of each request. Closing it leaves the one within open. */
export function intercepted(adapter: Adapter, before: () => unknown): Adapter {
  return new Proxy({} as Adapter, {
    get(_, name) {
      const member: unknown = Reflect.get(adapter, name)
      if (typeof member !== 'function') return member
      if (name === 'close') return async () => {}
      if (LOCAL.includes(name)) return member.bind(adapter)
      return async (...input: unknown[]) => {
        await before()
        return Reflect.apply(member, adapter, input)
      }
    },
  })
}
