import { QUICK } from './size.js'

/** One line of the results. */
export interface Result {
  readonly work: string
  readonly against: string
  readonly ours: number
  readonly theirs: number
  readonly unit: string
  /** Above 1 where Keytree does better. */
  readonly ratio: number
  /** The least ratio that is aimed for, if any. */
  readonly target?: number | undefined
}

export interface Contender<Answer> {
  readonly name: string
  /** Does the work for the first `count` items. */
  run(count: number): Answer | Promise<Answer>
  readonly target?: number | undefined
  /** Runs before each round, untimed. */
  prepare?(): unknown
  /** For one so slow that it is given only this share of the items. */
  readonly share?: number
}

export interface Contest<Answer> {
  readonly work: string
  readonly count: number
  /** Throws unless the answer is right. */
  check(answer: Answer, count: number, name: string): unknown
  /** Keytree first. Where several have one name, the fastest counts. */
  readonly contenders: readonly Contender<Answer>[]
  readonly rounds?: number
  /** How many rounds come first, and are not timed. Node compiles a function well only after thousands of calls. */
  readonly warmUps?: number
  /** Whether the ratio is the median of the rounds' ratios. No two contenders may then have one name. */
  readonly isByRound?: boolean
}

/** A result for something of which less is better, and no more than the rival's is aimed for. */
export function cost(work: string, against: string, ours: number, theirs: number): Result {
  return { work, against, ours, theirs, unit: '', ratio: theirs / ours, target: 1 }
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!
}

/** The two sides of a round meet much the same load on the machine, which two medians may not have. */
function ratioByRound(ours: readonly number[], theirs: readonly number[]): number {
  return median(ours.map((rate, i) => rate / theirs[i]!))
}

/** Runs the contenders by turns, each round in another order, after warming up. */
export async function compare<Answer>({
  work,
  count,
  check,
  contenders,
  rounds = 5,
  warmUps = 1,
  isByRound = false,
}: Contest<Answer>): Promise<Result[]> {
  const rates = contenders.map((): number[] => [])
  const last = QUICK ? 1 : rounds
  for (let round = 1 - (QUICK ? Math.min(warmUps, 1) : warmUps); round <= last; round++) {
    for (const place of contenders.keys()) {
      const index = ((round % 2 ? place : contenders.length - 1 - place) + Math.abs(round >> 1)) % contenders.length
      const { name, run, prepare, share = 1 } = contenders[index]!
      await prepare?.()
      const start = performance.now()
      const answer = await run(count * share)
      if (round > 0) rates[index]!.push((1000 * count * share) / (performance.now() - start))
      await check(answer, count * share, name)
    }
  }
  const best = (name: string) =>
    Math.max(...contenders.flatMap((each, i) => (each.name === name ? [median(rates[i]!)] : [])))
  const ours = median(rates[0]!)
  const rivals = new Map(contenders.slice(1).map(({ name, target }) => [name, target]))
  return Array.from(rivals, ([against, target]) => ({
    work,
    against,
    ours,
    theirs: best(against),
    unit: '/s',
    ratio: isByRound
      ? ratioByRound(rates[0]!, rates[contenders.findIndex(({ name }) => name === against)]!)
      : ours / best(against),
    target,
  }))
}

/** Runs `work` on each item, so many at a time, and answers by position. */
export async function inFlight<Item, Answer>(
  width: number,
  items: readonly Item[],
  work: (item: Item) => Promise<Answer>,
): Promise<Answer[]> {
  const answers = new Array<Answer>(items.length)
  let next = 0
  async function lane(): Promise<void> {
    for (let i = next++; i < items.length; i = next++) answers[i] = await work(items[i]!)
  }
  await Promise.all(Array.from({ length: width }, lane))
  return answers
}

export function chunks<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size))
}
