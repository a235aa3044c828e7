import { program } from '@keytree/test-servers'

/** They keep it from reaching any host but 127.0.0.1. */
export const CHROMIUM_FLAGS = [
  ...['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'],
  ...[
    '--disable-background-networking',
    '--disable-component-update',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ],
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
]

export async function findChromium() {
  return process.env.KEYTREE_CHROMIUM ?? (await program('chromium', 'chromium'))
}
