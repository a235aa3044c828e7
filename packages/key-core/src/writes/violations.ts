import { nameOfRule, type Rule } from '../catalog/rules.js'
import { KeytreeError, show } from '../errors.js'
import type { Key } from '../key/key.js'

/** An entity that breaks a declaration of its kind. */
export interface Violation {
  readonly key: Key
  /** What writing it would throw. */
  readonly error: KeytreeError
}

/** A violation, with the number of the declaration's index. */
export interface Finding extends Violation {
  readonly index: number
}

/** It names neither the value nor its holder: the message may be shown to a stranger. */
export function taken(rule: Rule, key: Key): KeytreeError {
  const { name } = rule.declaration
  const message = `Cannot store ${key}: another ${key.kind} has the same value for the unique constraint ${show(name)}.`
  return new KeytreeError('ALREADY_EXISTS', message + noteOn(rule), { key, constraint: name })
}

export function dangling(rule: Rule, key: Key, target: Key): KeytreeError {
  const { name } = rule.declaration
  const message = `Cannot store ${key}: its reference ${show(name)} is to ${target}, which does not exist.`
  return new KeytreeError('BROKEN_REFERENCE', message + noteOn(rule), { key, constraint: name })
}

export function referenced(target: Key, referrer: Key, rule?: Rule): KeytreeError {
  const message = `Cannot delete ${target}: ${referrer} refers to it. referrers() lists all that do.`
  return new KeytreeError('BROKEN_REFERENCE', message + (rule ? noteOn(rule) : ''), { key: target })
}

/** The failure of a declaration on a value. */
export function explained(rule: Rule, error: KeytreeError): KeytreeError {
  const { code, message, cause, key, constraint } = error
  return noteOn(rule) ? new KeytreeError(code, message + noteOn(rule), { cause, key, constraint }) : error
}

export function unbuilt(label: string, constraint: string): KeytreeError {
  const message = `The constraint ${label} is not built for the entities that were stored earlier, so nothing was written. Run store.migrate().`
  return new KeytreeError('UNSUPPORTED', message, { constraint })
}

/** Whoever has taken a declaration out of a kind would not expect an error from it. */
function noteOn(rule: Rule): string {
  const { definition, age, kind } = rule.of
  if (rule.isOwn || !definition) return ''
  if (age === 'earlier') return ` A newer definition of ${kind} declares ${nameOfRule(rule)}.`
  return ` This store no longer declares ${nameOfRule(rule)}, which holds until it is pruned. To drop it, run store.migrate({ prune: true }).`
}

/** An entity that cannot be read fails each declaration in the same way, and is reported once. */
export function violationsIn(findings: readonly Finding[]): Violation[] {
  return [...new Map(findings.map(({ key, error }) => [`${key} ${error.message}`, { key, error }])).values()]
}
