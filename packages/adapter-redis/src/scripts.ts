import { createHash } from 'node:crypto'

export interface Script {
  readonly source: string
  readonly sha: string
}

function script(source: string): Script {
  return { source, sha: createHash('sha1').update(source).digest('hex') }
}

/** What the commit script answers. */
export const OUTCOME = { refused: 0, applied: 1, unregistered: 2 } as const

/**
 * KEYS: the receipts; the index of each range; then for each group its values, paths, kinds and kind.
 * ARGV: the request's number, or 0 if it writes nothing; the lowest number that the client still waits for; whether the
 * namespaces are registered; the number of ranges; for each range its paths with spaces between, and the arguments of
 * its ZRANGE after their count; then for each group its kind, three counts, its checks (path, expected), its puts (path,
 * value) and its deletes (path). `expected` is "+" for present, "-" for absent, or a version and a space.
 */
export const COMMIT: Script = script(`
local call, receipts, number, floor = redis.call, KEYS[1], tonumber(ARGV[1]), ARGV[2]

-- A client may send a request again after a reconnect. One below the floor was given up, and nobody reads its answer.
if number > 0 then
  local seen = call('ZMSCORE', receipts, ARGV[1], 'floor')
  if seen[1] or (seen[2] and number < tonumber(seen[2])) then
    -- This connection must write something, or a WAIT on it would not cover the first time.
    call('EXPIRE', receipts, 3600)
    return ${OUTCOME.applied}
  end
end

local ranges, at = tonumber(ARGV[4]), 5
for key = 2, ranges + 1 do
  local last = at + 1 + ARGV[at + 1]
  local paths = call('ZRANGE', KEYS[key], unpack(ARGV, at + 2, last))
  if table.concat(paths, ' ') ~= ARGV[at] then return ${OUTCOME.refused} end
  at = last + 1
end

-- Redis cannot roll back, so all that could fail is tried before the first write: each count fails on a wrong type.
local groups, grows, tried, isEmpty = {}, false, nil, false
for key = ranges + 2, #KEYS, 4 do
  local checks = at + 4
  local puts = checks + 2 * ARGV[at + 1]
  local deletes = puts + 2 * ARGV[at + 2]
  groups[#groups + 1] = { key, ARGV[at], puts, deletes, deletes + ARGV[at + 3] }
  at, grows = deletes + ARGV[at + 3], grows or deletes > puts
  for i = checks, puts - 1, 2 do
    local expected = ARGV[i + 1]
    if #expected == 1 then
      if (call('HEXISTS', KEYS[key], ARGV[i]) == 1) ~= (expected == '+') then return ${OUTCOME.refused} end
    elseif string.sub(call('HGET', KEYS[key], ARGV[i]) or '', 1, #expected) ~= expected then
      return ${OUTCOME.refused}
    end
  end
  if at > puts then
    call('ZCARD', KEYS[key + 3])
    if tried ~= KEYS[key] then
      call('HLEN', KEYS[key])
      call('ZCARD', KEYS[key + 1])
      tried, isEmpty = KEYS[key], call('SCARD', KEYS[key + 2]) == 0
    end
    if isEmpty and deletes > puts and ARGV[3] == '0' then return ${OUTCOME.unregistered} end
  end
end
if number == 0 then return ${OUTCOME.applied} end

-- A full server refuses a script only if its first write could take memory. So deletes get through, and puts do not.
if not grows then call('ZREM', receipts, '') end
call('ZADD', receipts, 'GT', ARGV[1], ARGV[1], floor, 'floor')
call('ZREMRANGEBYSCORE', receipts, '-inf', '(' .. floor)
call('EXPIRE', receipts, 3600)

-- unpack takes a few thousand items at most.
for _, group in ipairs(groups) do
  local key, kind, puts, deletes, stop = unpack(group)
  local values, paths, kinds, ofKind = unpack(KEYS, key, key + 3)
  for first = puts, deletes - 1, 2000 do
    local last = math.min(first + 1999, deletes - 1)
    if call('HSET', values, unpack(ARGV, first, last)) > 0 then
      local members = {}
      for i = first, last, 2 do members[i - first + 1], members[i - first + 2] = '0', ARGV[i] end
      call('ZADD', paths, unpack(members))
      call('ZADD', ofKind, unpack(members))
      call('SADD', kinds, kind)
    end
  end
  for first = deletes, stop - 1, 2000 do
    local last = math.min(first + 1999, stop - 1)
    call('HDEL', values, unpack(ARGV, first, last))
    call('ZREM', paths, unpack(ARGV, first, last))
    call('ZREM', ofKind, unpack(ARGV, first, last))
    if call('ZCARD', ofKind) == 0 then call('SREM', kinds, kind) end
  end
end
return ${OUTCOME.applied}
`)

/**
 * KEYS: an index and the values. ARGV: the size in bytes at which to stop, and then the arguments of ZRANGE. It answers
 * with the paths that it found, with spaces between, and then with lists of the values of those that fit.
 */
export const SCAN: Script = script(`
local paths = redis.call('ZRANGE', KEYS[1], unpack(ARGV, 2))
local answer, room = { table.concat(paths, ' ') }, tonumber(ARGV[1])
-- A few at a time, so that the server copies few values that will not be sent.
for first = 1, #paths, 32 do
  local values = redis.call('HMGET', KEYS[2], unpack(paths, first, math.min(first + 31, #paths)))
  answer[#answer + 1] = values
  for i = 1, #values do
    local value = values[i]
    if value then room = room - #value else values[i] = '' end
    if room <= 0 then
      values[i + 1] = nil
      return answer
    end
  end
end
return answer
`)

/**
 * KEYS: the index of the bookkeeping, and the values. ARGV: the length of what comes before the name in an entry's path;
 * what the path of a listed entity probably has before its last id; the same as it stands in an entry's path; and then the
 * arguments of ZRANGE. It answers with the entries' paths, with spaces between, and with the values that they list.
 */
export const SCAN_INDEX: Script = script(`
local paths = redis.call('ZRANGE', KEYS[1], unpack(ARGV, 4))
if #paths == 0 then return { '', {} } end
local listed, start, head, escapedHead, find, match = {}, ARGV[1] + 1, ARGV[2], ARGV[3], string.find, string.match
local unescaped = { ['%21'] = '!', ['%23'] = '#', ['%24'] = '$', ['%25'] = '%' }
for i = 1, #paths do
  local _, last = find(paths[i], escapedHead, start, true)
  local id = last and match(paths[i], '^([^%%]+)%%21!$', last + 1)
  if id then
    listed[i] = head .. id .. '!'
  else
    -- The name holds a path, which is therefore escaped once more.
    local mark = find(paths[i], '%23', start, true)
    local path = mark and match(paths[i], '^.*%%21', mark + 3)
    listed[i] = path and string.gsub(path, '%%..', unescaped) or ''
  end
end
return { table.concat(paths, ' '), redis.call('HMGET', KEYS[2], unpack(listed)) }
`)

/** KEYS: one key. ARGV: a command that reads it, and the rest of that command's arguments. */
export const ON_PRIMARY: Script = script('return redis.call(ARGV[1], KEYS[1], unpack(ARGV, 2))')
