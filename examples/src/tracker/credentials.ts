// Passwords and tokens are stored only as hashes, so a copy of the store holds nothing to log in with.

import { createHash, randomBytes, scrypt, timingSafeEqual } from 'node:crypto'

export interface HashedPassword {
  salt: Uint8Array
  hash: Uint8Array
}

const COST = { N: 2 ** 14, r: 8, p: 5 }
const HASH_BYTES = 32
const NO_PASSWORD: HashedPassword = { salt: randomBytes(16), hash: randomBytes(HASH_BYTES) }

export function hashPassword(password: string, salt: Uint8Array = randomBytes(16)): Promise<HashedPassword> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, HASH_BYTES, COST, (error, hash) =>
      error ? reject(error) : resolve({ salt, hash }),
    )
  })
}

/** It takes as long when there is no stored password to compare with. */
export async function isPassword(password: string, stored: HashedPassword = NO_PASSWORD): Promise<boolean> {
  const { hash } = await hashPassword(password, stored.salt)
  return timingSafeEqual(hash, stored.hash)
}

export function newToken(): string {
  return randomBytes(32).toString('base64url')
}

/** A token is too random to guess, so a quick hash with no salt is enough. */
export function hashToken(token: string): string {
  return createHash('sha256').update(token).digest('hex')
}
