import { loadDriver } from '@keytree/key-core/adapter'
import type { Connection } from 'mysql2'

/** What a mysql2 connection knows of its server. */
export interface Cancellable {
  readonly threadId?: number | null
  readonly config?: object
}

/** So much of a statement's text has its mark. */
const HEAD = 200

/** Stops a connection's statement from a connection outside the pool, since every one inside may be waiting too. */
export async function killQuery({ threadId, config }: Cancellable, mark: string, timeout: number): Promise<void> {
  if (!config || typeof threadId !== 'number') return
  const { default: mysql } = await loadDriver('mysql2', (failed) => import('mysql2').catch(failed))
  const { Connection: Driver } = mysql as unknown as { Connection: new (options: { config: object }) => Connection }
  const own = Object.assign(Object.create(Object.getPrototypeOf(config)), config, { connectTimeout: timeout })
  const side = new Driver({ config: own }).on('error', () => {})
  const query = (text: string) =>
    side.promise().query({ sql: text, rowsAsArray: true, typeCast: (field) => field.string() })
  async function kill(): Promise<void> {
    // The address may lead to another server by now, where the same number is someone else's.
    const [rows] = await query(`SELECT LEFT(info, ${HEAD}) FROM information_schema.processlist WHERE id = ${threadId}`)
    if ((rows as string[][])[0]?.[0]?.includes(mark)) await query(`KILL QUERY ${threadId}`)
  }
  let timer: NodeJS.Timeout | undefined
  const expiry = new Promise((resolve) => {
    timer = setTimeout(resolve, timeout)
  })
  try {
    await Promise.race([kill(), expiry])
  } finally {
    clearTimeout(timer)
    hangUp(side)
  }
}

/** The driver's `destroy` waits for the other end, which may never answer. */
export function hangUp(connection: { destroy(): void }, socket: unknown = Reflect.get(connection, 'stream')): void {
  connection.destroy()
  ;(socket as { destroy(): void } | undefined)?.destroy()
}
