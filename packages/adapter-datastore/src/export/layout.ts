import { open, readdir, readFile, realpath, stat } from 'node:fs/promises'
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import { KeytreeError } from '@keytree/key-core'
import { reading } from './damage.js'
import { type Pointer, pointersIn, shardsIn } from './metadata.js'
import { recordsIn } from './records.js'
import { Malformed } from './wire.js'

// Finds the files of an export, which are
//   NAME/NAME.overall_export_metadata
//   NAME/NAMESPACE/KIND/….export_metadata, beside the shards output-0, output-1…

/** Some shards, with the number of entities that they must have, where that is known. */
export interface Part {
  readonly metadata: string
  readonly shards: readonly string[]
  readonly count: number | undefined
}

const OVERALL = '.overall_export_metadata'
const PART = '.export_metadata'
/** The first record of every overall file, with its header. */
const OVERALL_START = Buffer.from('\xb8mDN\x01\0\x013', 'latin1')
const MAX_METADATA_BYTES = 2 ** 26

/** The parts that an overall file points to. */
interface Listing {
  readonly overall: string
  readonly pointers: readonly Pointer[]
}

/** `path` is an export's folder, a folder inside it, or a metadata file. Parts that are not `wanted` need not exist. */
export async function partsAt(path: string, wanted: (pointer: Pointer) => boolean): Promise<Part[]> {
  const isFolder = (
    await stat(path).catch(({ message }: Error) => refuse(`Cannot read ${path}: ${message}`))
  ).isDirectory()
  const [overall, ...others] = isFolder ? await overallsIn(path) : path.endsWith(PART) ? [] : [path]
  if (overall === undefined) return partsBelow(path, isFolder, wanted)
  if (others.length > 0)
    refuse(`${path} has several exports. Name one: ${[overall, ...others].map((file) => basename(file)).join(', ')}.`)
  return partsOf({ overall, pointers: await pointersOf(overall) }, wanted)
}

/** A piece of an export is still held to the overall file above it, which tells what parts it has, and their counts. */
async function partsBelow(path: string, isFolder: boolean, wanted: (pointer: Pointer) => boolean): Promise<Part[]> {
  const nested = isFolder && (await filesIn(path, OVERALL, 2)).at(-1)
  if (nested) refuse(`${path} is not an export, but there is one in ${dirname(nested)}. Name that folder.`)
  const files = isFolder ? await filesIn(path, PART, 2) : [path]
  const real = await reading(path, () => realpath(path))
  const parts: Part[] = []
  const listed = new Set<string>()
  for (const place of new Set([real, resolve(path)])) {
    const listing = await listingAbove(place, isFolder)
    if (!listing) continue
    parts.push(...(await partsOf(listing, wanted)))
    for (const pointer of listing.pointers)
      listed.add(resolve(path, relative(place, join(dirname(listing.overall), pointer.path))))
    break
  }
  if (files.length + listed.size === 0) refuse(`${path} is not a managed export: it has no file that ends in ${PART}.`)
  for (const file of files) if (!listed.has(resolve(file))) parts.push(await partAt(file, undefined))
  return parts
}

async function partsOf({ overall, pointers }: Listing, wanted: (pointer: Pointer) => boolean): Promise<Part[]> {
  const parts: Part[] = []
  for (const { path, count } of pointers.filter(wanted)) parts.push(await partAt(await inside(overall, path), count))
  return parts
}

async function partAt(metadata: string, count: number | undefined): Promise<Part> {
  const names = await reading(metadata, async () => shardsIn(await readFile(await small(metadata))))
  const shards: string[] = []
  for (const name of new Set(names)) shards.push(await inside(metadata, name))
  return { metadata, shards, count }
}

function pointersOf(overall: string): Promise<Pointer[]> {
  if (/^output-\d+$/.test(basename(overall))) refuse(`${overall} is one shard of an export. Name its folder instead.`)
  return reading(overall, async () => {
    let records: Buffer[] = []
    for await (const some of recordsIn(await small(overall))) records = records.concat(some)
    return pointersIn(records)
  })
}

/** What an overall file lists at or below `place`, an absolute path. One that is damaged might list it, and is an error. */
async function listingAbove(place: string, isFolder: boolean): Promise<Listing | undefined> {
  for (const up of isFolder ? ['..', '../..'] : ['../../..']) {
    const root = join(place, up)
    // The folders above may be no part of the export, and closed to this user.
    for (const overall of await overallsIn(root).catch(() => [])) {
      const pointers = (await pointersOf(overall)).filter(({ path }) => !leaves(place, join(root, path)))
      if (pointers.length > 0) return { overall, pointers }
    }
  }
  return undefined
}

/** People rename that file, so where none has the name, it is known by its start. */
async function overallsIn(folder: string): Promise<string[]> {
  const named = await filesIn(folder, OVERALL, 0)
  if (named.length > 0) return named
  const renamed: string[] = []
  for (const file of await filesIn(folder, '', 0))
    if (await startsAsOverall(file).catch(() => false)) renamed.push(file)
  return renamed
}

async function startsAsOverall(path: string): Promise<boolean> {
  await using file = await open(await small(path))
  return (await file.read(Buffer.alloc(OVERALL_START.length))).buffer.equals(OVERALL_START)
}

/** The file that a metadata file names. Neither the name nor a link may lead out of that file's folder. */
async function inside(metadata: string, name: string): Promise<string> {
  const folder = dirname(metadata)
  const file = join(folder, name)
  const outside =
    isAbsolute(name) ||
    name.includes('\0') ||
    leaves(folder, file) ||
    (await reading(file, async () => leaves(await realpath(folder), await realpath(file))))
  if (outside) throw new KeytreeError('CORRUPT_DATA', `${metadata} names ${JSON.stringify(name)}, outside its folder.`)
  await reading(file, () => sizeOf(file))
  return file
}

function leaves(folder: string, path: string): boolean {
  return relative(folder, path).split(sep)[0] === '..' || isAbsolute(relative(folder, path))
}

async function small(metadata: string): Promise<string> {
  if ((await sizeOf(metadata)) > MAX_METADATA_BYTES) throw new Malformed('it is too long to be metadata')
  return metadata
}

/** To read a pipe or a device might never end. */
async function sizeOf(file: string): Promise<number> {
  const stats = await stat(file)
  if (!stats.isFile()) throw new Malformed('it is not a file')
  return stats.size
}

/** Down to `depth` folders below. What starts with a dot is left out, as macOS adds such files to an archive. */
async function filesIn(folder: string, ending: string, depth: number): Promise<string[]> {
  const files: string[] = []
  for (const entry of await reading(folder, () => readdir(folder, { withFileTypes: true }))) {
    const path = join(folder, entry.name)
    if (entry.name.startsWith('.')) continue
    if (entry.isDirectory()) files.push(...(depth > 0 ? await filesIn(path, ending, depth - 1) : []))
    else if (entry.name.endsWith(ending)) files.push(path)
  }
  return files.sort()
}

function refuse(message: string): never {
  throw new KeytreeError('INVALID_ARGUMENT', message)
}
