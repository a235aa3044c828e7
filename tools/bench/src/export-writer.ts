// Writes a managed export of users, laid out as the hosted service does it. No emulator holds a million entities.

import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { User } from './data.js'

const BLOCK = 32_768
const SHARDS = 10
const PART = 'all_namespaces/kind_User/all_namespaces_kind_User.export_metadata'

const CRC = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0)
  return crc
})

export function writeExport(folder: string, count: number, userAt: (i: number) => readonly [id: number, User]): void {
  const part = join(folder, dirname(PART))
  mkdirSync(part, { recursive: true })
  const names = Array.from({ length: SHARDS }, (_, i) => `output-${i}`)
  for (const [shard, name] of names.entries()) {
    const size = count / SHARDS
    writeFileSync(
      join(part, name),
      logOf(Array.from({ length: size }, (_, i) => entityOf(...userAt(shard * size + i)))),
    )
  }
  writeFileSync(join(folder, PART), field(2, field(1, 'User') + names.map((name) => field(2, name)).join('')), 'latin1')
  const pointer = field(1, field(2, PART) + number(3, count))
  writeFileSync(join(folder, 'users.overall_export_metadata'), logOf(['3', pointer]))
}

// Bytes are strings here, with a character for each.

function entityOf(id: number, user: User): string {
  const key = field(13, field(13, 's~my-app') + field(14, `\x0b${field(2, 'User')}${number(3, id)}\x0c`))
  const property = (list: number, name: string, value: string) =>
    field(list, field(3, name) + number(4, 0) + field(5, value))
  const indexed = [
    property(14, 'active', number(2, Number(user.active))),
    property(14, 'id', number(1, user.id)),
    property(14, 'name', field(3, user.name)),
  ]
  return key + indexed.join('') + property(15, 'bio', field(3, user.bio))
}

function logOf(records: readonly string[]): Buffer {
  const log = Buffer.alloc(records.reduce((size, record) => size + record.length + 21, BLOCK))
  let at = 0
  for (const record of records) {
    for (let from = 0; from < record.length; ) {
      if (BLOCK - (at % BLOCK) <= 7) at += BLOCK - (at % BLOCK)
      const data = record.slice(from, from + BLOCK - (at % BLOCK) - 7)
      const last = from + data.length === record.length
      log[at + 6] = from === 0 ? (last ? 1 : 2) : last ? 4 : 3
      const end = at + 7 + log.write(data, at + 7, 'latin1')
      let crc = -1
      for (let i = at + 6; i < end; i++) crc = (crc >>> 8) ^ CRC[(crc ^ log[i]!) & 255]!
      log.writeUInt32LE((((~crc >>> 15) | (~crc << 17)) + 0xa282ead8) >>> 0, at)
      log.writeUInt16LE(data.length, at + 4)
      from += data.length
      at = end
    }
  }
  return log.subarray(0, Math.ceil(at / BLOCK) * BLOCK)
}

function field(tag: number, content: string): string {
  return varint(8 * tag + 2) + varint(content.length) + content
}

function number(tag: number, value: number): string {
  return varint(8 * tag) + varint(value)
}

function varint(value: number): string {
  if (value < 128) return String.fromCharCode(value)
  return String.fromCharCode(128 + (value % 128)) + varint(Math.floor(value / 128))
}
