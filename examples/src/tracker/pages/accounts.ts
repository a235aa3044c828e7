import { html } from 'hono/html'
import type { Draft } from '../forms.js'
import type { Member } from '../logins.js'
import { form, type Html, input, layout } from './layout.js'

function credentials(draft: Draft): Html[] {
  return [input(draft, 'Email', 'email', 'email'), input(draft, 'Password', 'password', 'password')]
}

export function logInPage(draft: Draft): Html {
  const content = html`${form(draft, 'Log in', credentials(draft))}
    <p>New here? <a href="/sign-up">Start a team</a></p>`
  return layout('Log in', content)
}

export function signUpPage(draft: Draft): Html {
  const inputs = [input(draft, 'Team', 'team'), input(draft, 'Your name', 'name'), ...credentials(draft)]
  return layout('Start a team', form(draft, 'Sign up', inputs))
}

export function joinPage(draft: Draft): Html {
  return layout('Join your team', form(draft, 'Join', [input(draft, 'Your name', 'name'), ...credentials(draft)]))
}

export function invitationPage(member: Member, url: string): Html {
  const content = html`<p>Copy <a href="${url}">this link</a> and send it to a colleague. It works once, within a day.</p>`
  return layout('Invite a colleague', content, member)
}
