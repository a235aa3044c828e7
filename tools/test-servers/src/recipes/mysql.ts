import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createConnection } from 'mysql2/promise'
import { startContainer } from '../containers.js'
import { program, run } from '../install.js'
import { freePort } from '../ports.js'
import { PASSWORD, type Recipe, withParameter } from '../recipe.js'

export const urlOf = (address: string): string => `mysql://root:${PASSWORD}@${address}/keytree`

async function query(url: string, sql: string): Promise<Record<string, string>[]> {
  // MySQL takes a password over TLS, or from a user whom it has seen since it started.
  const connection = await createConnection({ uri: url, connectTimeout: 5000 }).catch((error: { code?: string }) => {
    if (error.code !== 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED') throw error
    return createConnection({ uri: url, connectTimeout: 5000, ssl: { rejectUnauthorized: false } })
  })
  try {
    return (await connection.query(sql))[0] as Record<string, string>[]
  } finally {
    connection.destroy()
  }
}

export const mysql: Recipe = {
  title: 'MySQL',
  variable: 'KEYTREE_MYSQL_URL',
  fix: 'sudo apt-get install mariadb-server',

  container: () =>
    startContainer({
      image: 'mysql:8.4.6',
      ports: [3306],
      environment: { MYSQL_ROOT_PASSWORD: PASSWORD, MYSQL_DATABASE: 'keytree' },
      command: ['--skip-log-bin', '--innodb-flush-log-at-trx-commit=0', '--max-connections=300'],
      url: urlOf,
    }),

  async local(folder, durable) {
    const common = ['--no-defaults', `--datadir=${join(folder, 'data')}`]
    if (process.getuid?.() === 0) common.push('--user=root')
    await run(await program('mariadb-install-db', 'mariadb-server'), [...common, '--skip-test-db'])
    const statements = [
      'CREATE DATABASE IF NOT EXISTS keytree;',
      `CREATE OR REPLACE USER root@'127.0.0.1' IDENTIFIED BY '${PASSWORD}';`,
      "GRANT ALL ON *.* TO root@'127.0.0.1' WITH GRANT OPTION;",
    ]
    writeFileSync(join(folder, 'init.sql'), statements.join('\n'))
    const port = await freePort()
    const args = [
      ...common,
      ...['--bind-address=127.0.0.1', `--port=${port}`, '--socket=socket', '--skip-name-resolve'],
      ...[`--init-file=${join(folder, 'init.sql')}`, '--max-connections=300', '--max-connect-errors=1000000'],
      ...['--innodb-buffer-pool-size=2G', `--innodb-flush-log-at-trx-commit=${durable ? 1 : 0}`],
    ]
    const file = await program('mariadbd', 'mariadb-server')
    return { url: urlOf(`127.0.0.1:${port}`), commands: [{ file, args }] }
  },

  async identify(url) {
    const version = (await query(url, 'SELECT version() AS version'))[0]!.version!
    return `${version.includes('MariaDB') ? 'MariaDB' : 'MySQL'} ${version.split('-')[0]}`
  },
  storeUrl: (url, name) => withParameter(url, 'table', name),
  remove: async (url, name) => void (await query(url, `DROP TABLE IF EXISTS ${name}, ${name}_entries`)),
}
