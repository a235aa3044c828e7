import { isPromise } from '../promises.js'
import type { Transaction } from '../transactions/engine.js'
import type { Operations } from './api.js'
import { begin, type Context, checkFunction, TRANSACTIONAL } from './context.js'
import { finds } from './finds.js'
import { allocation } from './ids.js'
import { reads } from './reads.js'
import { scans } from './scans.js'
import { writes } from './writes.js'

type Method = (...input: unknown[]) => unknown
type Wrap = (method: Method, name: string) => Method

/** The methods that give their answer piece by piece, and no promise. */
const STREAMS: readonly string[] = ['existing', 'missing', 'scan', 'keys', 'find', 'referrers']

/** The methods of a store or a view. In ambient mode, each call goes to the transaction that it is made from. */
export function operations(context: Context): Operations {
  const plain = methodsOf(context)
  const { ambient, observer } = context
  if (!ambient) return plain
  const joined = new WeakMap<Transaction, Operations>()
  return wrapped(plain, (method, name) => {
    return function dispatch(...input): unknown {
      const tx = ambient.current
      if (!tx) return method(...input)
      // Whether the call is from after a commit or from a failed attempt is yet to be seen. A read can do no harm.
      if (tx.state === 'committing')
        return STREAMS.includes(name) ? method(...input) : tx.ended.then(() => dispatch(...input))
      if (observer) tx.observe(observer)
      if (!joined.has(tx)) joined.set(tx, within(tx, context))
      return (joined.get(tx)![name as keyof Operations] as Method)(...input)
    }
  })
}

function methodsOf(context: Context, wrap?: Wrap): Operations {
  const { engine, ambient } = context
  const own: Pick<Operations, 'transaction'> = {
    async transaction(work, options) {
      const call = begin(context, options, TRANSACTIONAL)
      checkFunction(work, 'transaction takes a function')
      return engine.transaction(async (tx) => {
        const methods = within(tx, context)
        return ambient ? ambient.run(tx, () => work(methods)) : work(methods)
      }, call)
    },
  }
  // Each attempt of a transaction comes here, and it is slow to go through an object that has all the methods.
  const groups = [own, reads(context), writes(context), scans(context), finds(context), allocation(context)]
  return Object.assign(
    {},
    ...groups.map((group) => (wrap ? wrapped(traced(context, group), wrap) : traced(context, group))),
  )
}

export function traced<Methods extends object>({ tracing }: Context, methods: Methods): Methods {
  if (!tracing) return methods
  return wrapped(methods, (method, name) => {
    if (name === 'find') return tracing.finding(method)
    return STREAMS.includes(name) ? tracing.streaming(name, method) : tracing.promising(name, method)
  })
}

/** The methods of a transaction. Closing the store waits for it, and so does not stop it. */
function within(tx: Transaction, context: Context): Operations {
  const watching = (method: Method): Method => {
    return (...input) => {
      const result = method(...input)
      return isPromise(result) ? tx.watch(result) : result
    }
  }
  return methodsOf({ ...context, engine: tx, checkOpen() {} }, (method, name) =>
    name === 'find' ? (...input) => wrapped(method(...input) as object, watching) : watching(method),
  )
}

/** Changes the object itself, which must be a new one. */
function wrapped<Methods extends object>(methods: Methods, wrap: Wrap): Methods {
  const byName = methods as Record<string, Method>
  for (const name of Object.keys(byName)) byName[name] = wrap(byName[name]!, name)
  return methods
}
