const LEAF_SIZE = 512

/** Strings in the order of `<`. They are kept in short sorted leaves, so that a change moves only a few. */
export class SortedSet {
  readonly #leaves: string[][] = []

  get isEmpty(): boolean {
    return this.#leaves.length === 0
  }

  /** The item must not be in the set. */
  add(item: string): void {
    if (this.isEmpty) this.#leaves.push([])
    const [index, position] = this.#locate(item)
    const leaf = this.#leaves[index]!
    leaf.splice(position, 0, item)
    if (leaf.length > LEAF_SIZE) this.#leaves.splice(index + 1, 0, leaf.splice(LEAF_SIZE / 2))
  }

  /** The item must be in the set. */
  delete(item: string): void {
    const [index, position] = this.#locate(item)
    const leaf = this.#leaves[index]!
    leaf.splice(position, 1)
    if (leaf.length === 0) this.#leaves.splice(index, 1)
  }

  /** The items from `start` to before `end`, if there is one. The set must not change meanwhile. */
  *between(start: string, end: string | undefined, reverse: boolean): Iterable<string> {
    const last = this.#leaves.length - 1
    let [index, position] =
      reverse && end === undefined ? [last, this.#leaves[last]?.length ?? 0] : this.#locate(reverse ? end! : start)
    if (reverse) position--
    for (let leaf = this.#leaves[index]; leaf; ) {
      const item = leaf[position]
      if (item === undefined) {
        index += reverse ? -1 : 1
        leaf = this.#leaves[index]
        position = reverse && leaf ? leaf.length - 1 : 0
      } else if (item >= start && (end === undefined || item < end)) {
        yield item
        position += reverse ? -1 : 1
      } else {
        return
      }
    }
  }

  /** The leaf, and the position in it, where `item` is or would go. */
  #locate(item: string): [index: number, position: number] {
    const leaves = this.#leaves
    const index = firstAtLeast(leaves.length - 1, (i) => leaves[i]!.at(-1)!, item)
    const leaf = leaves[index] ?? []
    return [index, firstAtLeast(leaf.length, (i) => leaf[i]!, item)]
  }
}

function firstAtLeast(length: number, itemAt: (index: number) => string, item: string): number {
  let low = 0
  for (let high = length; low < high; ) {
    const middle = (low + high) >>> 1
    if (itemAt(middle) < item) low = middle + 1
    else high = middle
  }
  return low
}
