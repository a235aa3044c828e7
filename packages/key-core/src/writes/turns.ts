/** A place in the lines of some keys. */
export class Turn {
  /** Resolves when all that are ahead have ended. It is `undefined` if none was. */
  ready: Promise<unknown> | undefined
  readonly #leave: (turn: Turn) => void
  #ended: Promise<void> | undefined
  #announce: (() => void) | undefined
  #isOver = false

  constructor(leave: (turn: Turn) => void) {
    this.#leave = leave
  }

  get ended(): Promise<void> {
    this.#ended ??= new Promise((resolve) => {
      this.#announce = resolve
    })
    return this.#ended
  }

  /** Lets those behind go on, though never before those ahead have ended. It may be called again. */
  end(): void {
    if (this.#isOver) return
    this.#isOver = true
    if (this.ready) void this.ready.then(() => this.#finish())
    else this.#finish()
  }

  #finish(): void {
    this.#leave(this)
    this.#announce?.()
  }
}

/** A line for each key, by its identity. A call joins all its lines at one instant, so no two wait for each other. */
export class Turns {
  readonly #last = new Map<string, Turn>()
  /** Turns that are in the lines of all keys whose identity starts in some way. */
  readonly #trees = new Map<Turn, string>()
  /** A turn that is alone is entered in `#last` only once another comes, which spares a large batch the work. */
  #alone: { readonly turn: Turn; readonly ids: readonly string[] } | undefined

  lastAt(id: string): Turn | undefined {
    this.#enterAlone()
    return this.#last.get(id)
  }

  take(ids: readonly string[]): Turn {
    const turn = new Turn((ended) => {
      if (this.#alone?.turn === ended) this.#alone = undefined
      else for (const id of ids) if (this.#last.get(id) === ended) this.#last.delete(id)
    })
    this.#enterAlone()
    if (this.#last.size === 0 && this.#trees.size === 0) {
      this.#alone = { turn, ids }
      return turn
    }
    let ahead: Set<Turn> | undefined
    for (const id of ids) {
      const last = this.#last.get(id)
      if (last && last !== turn) ahead = (ahead ?? new Set<Turn>()).add(last)
      this.#last.set(id, turn)
    }
    if (this.#trees.size > 0) {
      for (const [tree, root] of this.#trees) {
        if (ids.some((id) => id.startsWith(root))) ahead = (ahead ?? new Set<Turn>()).add(tree)
      }
    }
    return ahead ? behind(turn, ahead) : turn
  }

  /** A turn at a key and at all below it. */
  takeTree(root: string): Turn {
    const turn = new Turn((ended) => this.#trees.delete(ended))
    const ahead = new Set<Turn>()
    this.#enterAlone()
    for (const [tree, other] of this.#trees) if (root.startsWith(other) || other.startsWith(root)) ahead.add(tree)
    for (const [id, last] of this.#last) if (id.startsWith(root) && this.#last.delete(id)) ahead.add(last)
    this.#trees.set(turn, root)
    return behind(turn, ahead)
  }

  #enterAlone(): void {
    if (!this.#alone) return
    for (const id of this.#alone.ids) this.#last.set(id, this.#alone.turn)
    this.#alone = undefined
  }
}

function behind(turn: Turn, ahead: ReadonlySet<Turn>): Turn {
  if (ahead.size > 0) turn.ready = Promise.all(Array.from(ahead, ({ ended }) => ended))
  return turn
}
