import { randomUUID } from 'node:crypto'
import type { PoolConnection } from 'mysql2/promise'
import type { Statement } from '../dialect.js'
import { bufferOf, filledIn } from './parameters.js'

export interface Sent {
  /** What it starts with in the server's list of processes. That tells it from the statements of other clients. */
  readonly head: string
  readonly answer: Promise<[unknown, unknown]>
}

/** Whether bytes reach the server as bytes, or as text to be converted, depends on the driver and on the server's settings. */
const BYTES = 'CAST(? AS BINARY)'
const SAMPLE = Buffer.from('00275c80c3a9ff', 'hex')
/** The server's allowance of prepared statements is used up, or it or a proxy cannot keep one. Nothing has run. */
const CANNOT_PREPARE = [1047, 1243, 1295, 1461, 1615]

/** Sends the statements of a pool that is the adapter's own, and has the server prepare the frequent ones. */
export class Sender {
  readonly #mark = `/* keytree ${randomUUID()} */`
  readonly #texts = new Map<string, string>()
  #mayPrepare: boolean | undefined

  /** Finds out whether prepared statements work. It throws if the connection breaks. */
  async probe(lent: PoolConnection, isBreak: (error: unknown) => boolean): Promise<void> {
    if (this.#mayPrepare !== undefined) return
    try {
      const [rows] = await lent.execute(`SELECT ${BYTES} AS echo`, [SAMPLE])
      const { echo } = (rows as { echo?: unknown }[])[0]!
      this.#mayPrepare ??= Buffer.isBuffer(echo) && echo.equals(SAMPLE)
    } catch (error) {
      if (isBreak(error)) throw error
      this.#mayPrepare = false
    }
  }

  /** The driver takes bare text much faster than options. */
  send(lent: PoolConnection, statement: Statement): Sent {
    if (!statement.isFrequent || !this.#mayPrepare) {
      const text = filledIn(statement)
      return { head: text, answer: lent.query(text) }
    }
    // MySQL takes a LIMIT only as text.
    const values = statement.parameters.map((each) => (typeof each === 'number' ? `${each}` : bufferOf(each)))
    const answer = lent.execute(this.#textOf(statement), values).catch((error: { errno?: number }) => {
      if (!CANNOT_PREPARE.includes(error.errno!)) throw error
      this.#mayPrepare = false
      return lent.query(`${this.#mark} ${filledIn(statement)}`)
    })
    return { head: this.#mark, answer }
  }

  #textOf({ sql, parameters }: Statement): string {
    let text = this.#texts.get(sql)
    if (text === undefined) {
      let next = 0
      text = `${this.#mark} ${sql.replaceAll('?', () => (typeof parameters[next++] === 'number' ? '?' : BYTES))}`
      this.#texts.set(sql, text)
    }
    return text
  }
}
