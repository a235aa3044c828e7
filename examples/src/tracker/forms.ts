// What a visitor may send.

import type { HonoRequest } from 'hono'
import { z } from 'zod'
import { STATUSES } from './kinds.js'

/** A form's fields as they were typed, and what is wrong with them, so that a page can show it again. */
export interface Draft {
  fields: Partial<Record<string, string>>
  problems?: string[]
}

function text(name: string, maxLength: number): z.ZodString {
  return z
    .string(`${name} is missing.`)
    .overwrite((typed) => typed.replaceAll('\r\n', '\n'))
    .max(maxLength, `${name} may have ${maxLength} characters at most.`)
}

function required(name: string, maxLength: number): z.ZodString {
  return text(name, maxLength).trim().min(1, `${name} is missing.`)
}

const email = required('The email address', 254).pipe(z.email('That is not an email address.'))
const password = text('The password', 200)
// It is measured as it is stored, so that the form which shows it can be saved again.
const label = z.string().trim().toLowerCase().pipe(text('A label', 30))
const status = z.enum(STATUSES, `The status is one of ${STATUSES.join(', ')}.`)

export const LogInForm = z.object({ email, password })

export const JoinForm = z.object({
  name: required('Your name', 80),
  email,
  password: password.min(10, 'The password needs at least 10 characters.'),
})
export const SignUpForm = JoinForm.extend({ team: required("The team's name", 80) })

export const IssueForm = z.object({
  title: required('The title', 200),
  description: text('The description', 10_000),
  status,
  labels: text('The list of labels', 400)
    .transform((list) => list.split(','))
    .pipe(z.array(label))
    .transform((labels) => [...new Set(labels)].filter(Boolean))
    .refine((labels) => labels.length <= 10, 'An issue may have 10 labels at most.'),
})

export const EditForm = IssueForm.extend({ version: required('The version', 200) })

/** An empty field does not filter. */
export const ListQuery = z.object({
  status: status.or(z.literal('')).default(''),
  label: label.default(''),
  page: z.string().optional(),
})

/** `data` is there only if the form is valid. A body that is no form has no fields. */
export async function readForm<Data>(request: HonoRequest, schema: z.ZodType<Data>): Promise<Draft & { data?: Data }> {
  const body = await request.parseBody().catch(() => ({}))
  const fields = z.record(z.string(), z.string()).safeParse(body).data ?? {}
  const { data, error } = schema.safeParse(fields)
  return { fields, data, problems: error?.issues.map(({ message }) => message) }
}
