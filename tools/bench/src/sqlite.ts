import Database from 'better-sqlite3'

/** With the durability, the cache and the memory that Keytree gives its own file. */
export function openSqlite(path: string): Database.Database {
  const database = new Database(path, { timeout: 60_000 })
  for (const setting of ['journal_mode = WAL', 'synchronous = FULL', 'cache_size = -64000', 'temp_store = MEMORY'])
    database.pragma(setting)
  return database
}
