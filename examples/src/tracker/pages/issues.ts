import { html } from 'hono/html'
import type { Draft } from '../forms.js'
import { type IssueData, STATUSES } from '../kinds.js'
import type { Member } from '../logins.js'
import { form, type Html, input, layout } from './layout.js'

export interface Shown {
  issue: IssueData
  version: string
  authorName: string | undefined
}

export function listPage(
  member: Member,
  filter: { status: string; label: string },
  rows: { url: string; issue: IssueData }[],
  links: { previous: string | undefined; next: string | undefined },
): Html {
  const items = rows.map(({ url, issue }) => html`<li><a href="${url}">${issue.title}</a> ${badges(issue)}</li>`)
  const content = html`<form class="row">
      <select name="status" aria-label="Status"><option value="">any status</option>${statusOptions(filter.status)}</select>
      <input name="label" aria-label="Label" placeholder="any label" maxlength="30" value="${filter.label}">
      <button>Filter</button>
      <a href="/issues/new" class="primary last">New issue</a>
    </form>
    ${items.length > 0 ? html`<ul class="card">${items}</ul>` : html`<p class="card">There are no issues here.</p>`}
    <nav class="row">
      ${links.previous && html`<a rel="prev" href="${links.previous}">Previous</a>`}
      ${links.next && html`<a rel="next" href="${links.next}" class="last">Next</a>`}
    </nav>`
  return layout('Issues', content, member)
}

export function newIssuePage(member: Member, draft: Draft): Html {
  return layout('New issue', form(draft, 'Add', issueInputs(draft)), member)
}

/** Without a draft, the form starts from the issue as it is stored. */
export function issuePage(member: Member, shown: Shown, draft: Draft = draftOf(shown)): Html {
  const { issue, authorName = 'a former member' } = shown
  const version = html`<input type="hidden" name="version" value="${draft.fields.version}">`
  const content = html`<article class="card">
      <div class="row">${badges(issue)} <small class="last">By ${authorName} on ${issue.created.toDateString()}</small></div>
      <p class="description">${issue.description}</p>
    </article>
    <h2>Edit</h2>
    ${form(draft, 'Save', [version, ...issueInputs(draft)])}`
  return layout(issue.title, content, member)
}

function draftOf({ issue: { title, description, status, labels }, version }: Shown): Draft {
  return { fields: { title, description, status, labels: labels.join(', '), version } }
}

function issueInputs(draft: Draft): Html[] {
  const { description, status, labels } = draft.fields
  return [
    input(draft, 'Title', 'title'),
    // A browser drops the first line break of a textarea, so this one keeps the user's own.
    html`<label>Description <textarea name="description" rows="5" maxlength="10000">\n${description}</textarea></label>`,
    html`<label>Status <select name="status">${statusOptions(status)}</select></label>`,
    html`<label>Labels, with commas between <input name="labels" value="${labels}"></label>`,
  ]
}

function statusOptions(chosen: string | undefined): Html[] {
  return STATUSES.map((status) => html`<option ${status === chosen && 'selected'}>${status}</option>`)
}

function badges({ status, labels }: IssueData): Html {
  return html`${labels.map((label) => html`<span class="badge">${label}</span>`)}<span class="badge ${status}">${status}</span>`
}
