import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { program, run } from './install.js'
import type { Machine } from './machine.js'

/** The paths of a certificate that signs itself, and of its key. */
export interface Certificate {
  readonly cert: string
  readonly key: string
}

/** The certificates of a server with TLS. Its own is for the name `localhost`, and not for the address. */
export interface Certificates extends Certificate {
  /** A certificate for the same name that the server does not have. */
  readonly stranger: string
}

export async function makeCertificates(machine: Machine): Promise<Certificates> {
  return { ...(await make(machine, 'server')), stranger: (await make(machine, 'stranger')).cert }
}

async function make(machine: Machine, name: string): Promise<Certificate> {
  const cwd = mkdtempSync(join(tmpdir(), 'keytree-certificate-'))
  try {
    const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key -out cert'
    const subject = `-subj /O=${name}/CN=localhost -addext subjectAltName=DNS:localhost`
    await run(await program('openssl', 'openssl'), `${request} ${subject}`.split(' '), { cwd })
    const place = (part: string) => machine.write(`${name}-${part}.pem`, readFileSync(join(cwd, part)))
    return { cert: place('cert'), key: place('key') }
  } finally {
    rmSync(cwd, { recursive: true })
  }
}
