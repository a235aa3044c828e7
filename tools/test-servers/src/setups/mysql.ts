import { join } from 'node:path'
import { makeCertificates } from '../certificates.js'
import { condaProgram } from '../install.js'
import { onMachine, type Software } from '../machine.js'
import { freePort } from '../ports.js'
import { PASSWORD } from '../recipe.js'
import { mysql, urlOf } from '../recipes/mysql.js'
import type { SecureSetup } from './setup.js'

const MYSQL_8: Software = {
  name: 'mysql',
  image: 'mysql:8.4.6',
  shunsRoot: true,
  find: (name, folder) => condaProgram(name, 'mysql-server=8.4', folder),
}

/** MySQL itself, with its default way of signing in. It offers TLS, and does not demand it. */
export function mysql8(): Promise<SecureSetup> {
  return onMachine(MYSQL_8, async (machine) => {
    const certificates = await makeCertificates(machine)
    const common = ['--no-defaults', `--datadir=${join(machine.folder, 'data')}`, '--innodb-flush-method=nosync']
    common.push(`--ssl-cert=${certificates.cert}`, `--ssl-key=${certificates.key}`, '--secure-file-priv=NULL')
    await machine.run('mysqld', [...common, '--initialize-insecure'])
    const statements = [
      'CREATE DATABASE keytree;',
      `CREATE USER root@'127.0.0.1' IDENTIFIED BY '${PASSWORD}';`,
      "GRANT ALL ON *.* TO root@'127.0.0.1' WITH GRANT OPTION;",
    ]
    const port = await freePort()
    const args = [
      ...common,
      ...['--bind-address=127.0.0.1', `--port=${port}`, '--socket=socket', '--pid-file=pid', '--mysqlx=OFF'],
      ...[`--init-file=${machine.write('init.sql', statements.join('\n'))}`, '--skip-name-resolve', '--skip-log-bin'],
      ...['--max-connections=300', '--max-connect-errors=1000000', '--innodb-flush-log-at-trx-commit=0'],
    ]
    const url = urlOf(`127.0.0.1:${port}`)
    await machine.start('mysqld', args, () => mysql.identify(url))
    return { url, certificates }
  })
}
