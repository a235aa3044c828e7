/** The kinds of old-application.mjs, made with either release's `kind`. */
export function kindsWith(kind) {
  return {
    Team: kind('Team', { id: 'name' }),
    User: kind('User', {
      id: 'integer',
      unique: { email: ['email'] },
      indexes: { byRole: ['role'], rank: (user) => [[user.role.toUpperCase()]] },
      references: { team: (user) => user.team },
    }),
  }
}
