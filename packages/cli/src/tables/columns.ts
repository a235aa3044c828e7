import type { Value } from '@keytree/key-core'
import { encodeJson } from '@keytree/key-core/adapter'
import { badInput } from '../exit.js'
import { FORMS, READERS, type TypeName } from './cells.js'
import { type Choice, Inference } from './inference.js'

/** One column of a table. It sees every cell first, then has its type settled, and only then gives values. */
export class Column {
  readonly #name: string
  readonly #separator: string | undefined
  readonly #given: TypeName | undefined
  readonly #inference = new Inference()
  /** In JSON: the types that its cells have of their own, but for null. */
  readonly #types = new Set<TypeName>()
  /** What its cells are read as. JSON's own types need no reading. */
  #reader: TypeName | undefined

  constructor(name: string, separator: string | undefined, given: TypeName | undefined) {
    this.#name = name
    this.#separator = separator
    this.#given = given
    this.#reader = given
  }

  /** Throws if the cell is not of the type that was given. */
  note(cell: Value, line: number): void {
    if (this.#given) this.read(cell)
    else if (typeof cell === 'string' && !this.#separator) this.#inference.note(cell, line)
    else if (typeof cell === 'string' && cell.trim() !== '') this.#inference.note(cell.trim(), line)
    if (!this.#separator && cell !== null) this.#types.add(ownTypeOf(cell))
  }

  settle(): Choice {
    if (this.#given) return { type: this.#given }
    const choice = this.#inference.choose(this.#name, this.#separator === ',')
    const [own = 'json', ...others] = this.#types
    // A string of digits in JSON was meant as a string, but JSON has no other way to write a date.
    if (!this.#separator && (others.length > 0 || own !== 'string' || choice.type !== 'date')) {
      return { type: others.length > 0 ? 'json' : own }
    }
    this.#reader = choice.type
    return choice
  }

  /** `undefined` for an empty cell, unless the column is text. */
  read(cell: Value): Value | undefined {
    const type = this.#reader
    if (type === undefined || cell === null || (type === 'json' && typeof cell !== 'string')) return cell
    const text = typeof cell === 'object' ? encodeJson(cell) : String(cell)
    if (type === 'string') return text
    if (text.trim() === '') return undefined
    const value = READERS[type](text.trim())
    if (value !== undefined) return value
    const forms = FORMS[type] ? `, which takes ${FORMS[type]}` : ''
    throw badInput(
      `${JSON.stringify(text.slice(0, 40))} in the column ${this.#name} is not of the type ${type}${forms}.`,
    )
  }
}

function ownTypeOf(cell: Value): TypeName {
  const type = typeof cell
  return type === 'string' || type === 'boolean' ? type : type === 'number' || type === 'bigint' ? 'number' : 'json'
}
