export const STYLE = `
body { margin: 0; font: 16px/1.5 system-ui, sans-serif; color: #1f2933; background: #f5f7f6; overflow-wrap: anywhere }
header { display: flex; gap: 0.75rem; align-items: center; padding: 0.75rem 1.5rem; color: white; background: #173f35 }
header a { margin-right: auto; color: inherit; font-weight: bold }
main { max-width: 44rem; margin: auto; padding: 0.5rem 1rem 2rem }
a { color: #12664f; text-decoration: none }
main p a, main a:hover { text-decoration: underline }
small { color: #52606d }

input, select, textarea, button, .primary {
  box-sizing: border-box; padding: 0.35rem 0.75rem; border: 1px solid #b8c4c0; border-radius: 6px; font: inherit; background: white
}
button { cursor: pointer }
label { display: grid; gap: 0.2rem; margin-bottom: 0.9rem }
li { display: flex; flex-wrap: wrap; gap: 0.4rem; align-items: center; padding: 0.5rem 0 }
li + li { border-top: 1px solid #e4e9e7 }
li a { margin-right: auto }
[role='alert'] { margin-top: 0; padding: 0.5rem 0.75rem; border-radius: 6px; color: #8a1c1c; background: #fdecec }

.primary { border-color: #12664f; color: white; background: #12664f }
.card { margin: 1rem 0; padding: 1rem; border: 1px solid #dde4e1; border-radius: 8px; background: white }
.row { display: flex; flex-wrap: wrap; gap: 0.4rem; align-items: center }
.last { margin-left: auto }
.description { margin-bottom: 0; white-space: pre-wrap }
.badge { padding: 0 0.6rem; border-radius: 1rem; font-size: 0.85rem; background: #e9edeb }
.open { background: #cdeedd }
.started { background: #fdecc0 }
.closed { background: #ddd9f3 }
`
