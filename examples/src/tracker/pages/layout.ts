// What all pages share. `html` escapes each value that is put into it, so users' text stays text.

import { html } from 'hono/html'
import type { Draft } from '../forms.js'
import type { Member } from '../logins.js'

export type Html = ReturnType<typeof html>

export function layout(title: string, content: Html, member?: Member): Html {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width">
        <title>${title} · Tracker</title>
        <link rel="stylesheet" href="/style.css">
      </head>
      <body>
        <header>
          <a href="/issues">${member?.teamName ?? 'Tracker'}</a>
          ${member && menu(member)}
        </header>
        <main>
          <h1>${title}</h1>
          ${content}
        </main>
      </body>
    </html>`
}

function menu({ name }: Member): Html {
  return html`<span>${name}</span>
    <form method="post" action="/invitations"><button>Invite</button></form>
    <form method="post" action="/log-out"><button>Log out</button></form>`
}

/** It posts to the page's own URL. */
export function form({ problems }: Draft, action: string, inputs: Html[]): Html {
  return html`<form method="post" class="card">
    ${problems?.map((problem) => html`<p role="alert">${problem}</p>`)}
    ${inputs}
    <button class="primary">${action}</button>
  </form>`
}

export function input({ fields }: Draft, label: string, name: string, type = 'text'): Html {
  const value = type === 'password' ? '' : fields[name]
  return html`<label>${label} <input name="${name}" type="${type}" value="${value}" required></label>`
}

export function errorPage(message: string | undefined): Html {
  return layout('Sorry', html`<p role="alert">${message}</p>`)
}
