/** The answer for one call of a merged batch that has failed where others have not. */
export class Failure {
  readonly error: unknown

  constructor(error: unknown) {
    this.error = error
  }
}

/** Collects the small calls of one tick into a batch, whose answers come by position. */
export class Merger<Item, Answer> {
  readonly #run: (items: Item[]) => Promise<readonly (Answer | Failure)[]>
  #items: Item[] = []
  #answers: Promise<readonly (Answer | Failure)[]> | undefined

  constructor(run: (items: Item[]) => Promise<readonly (Answer | Failure)[]>) {
    this.#run = run
  }

  /** Takes and answers a small batch, so that it can stand in for the call that it merges. */
  add(own: readonly Item[]): Promise<Answer[]> {
    const start = this.#items.length
    for (const item of own) this.#items.push(item)
    const end = this.#items.length
    this.#answers ??= this.#runSoon()
    return this.#answers.then((answers) => {
      const mine = answers.slice(start, end)
      for (const answer of mine) if (answer instanceof Failure) throw answer.error
      return mine as Answer[]
    })
  }

  async #runSoon(): Promise<readonly (Answer | Failure)[]> {
    await undefined
    const items = this.#items
    this.#items = []
    this.#answers = undefined
    return await this.#run(items)
  }
}
