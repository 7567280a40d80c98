import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { changes, chooseDatabase, database, listDatabases, logOut, type User } from '../api/session.js';
import { useCell } from '../ui/cell.js';
import { Dialog, IconButton, Menu } from '../ui/controls.js';
import { Icon } from '../ui/icons.js';
import { useLoaded } from '../ui/loading.js';
import { PasswordForm } from './login.js';
import { theme, toggleTheme } from './theme.js';

export const screens = { query: 'Query', schema: 'Schema', speed: 'Speed', server: 'Server' };
export type Screen = keyof typeof screens;

function DatabaseChoice(): VNode {
  const current = useCell(database);
  const [looks, setLooks] = useState(0);
  const { data = [] } = useLoaded(listDatabases, [useCell(changes), looks]);
  const names = new Set([
    ...data.filter(({ currentStatus }) => currentStatus === 'online').map(({ name }) => name),
    current,
  ]);
  return (
    <select
      aria-label="Database"
      title="Database"
      value={current}
      onFocus={() => setLooks(looks + 1)}
      onChange={({ currentTarget }) => chooseDatabase(currentTarget.value)}
    >
      {[...names].map((name) => (
        <option key={name} value={name}>
          {name}
        </option>
      ))}
    </select>
  );
}

function Account({ user }: { user: User }): VNode {
  const [dialog, setDialog] = useState<'form' | 'done' | null>(null);
  return (
    <>
      <Menu icon="user" label={`Account of ${user.name}`} text={user.name}>
        <p class="muted">Roles: {user.roles.join(', ')}</p>
        <button onClick={() => setDialog('form')}>Change password…</button>
        <button onClick={logOut}>Log out</button>
      </Menu>
      {dialog && (
        <Dialog title="Change your password" onClose={() => setDialog(null)}>
          {dialog === 'form' ? (
            <PasswordForm user={user.name} onDone={() => setDialog('done')} />
          ) : (
            <p class="notice good" role="status">
              Your password is changed.
            </p>
          )}
        </Dialog>
      )}
    </>
  );
}

export function TopBar({ screen, user }: { screen: Screen; user: User }): VNode {
  return (
    <header class="top-bar">
      <div class="brand">
        <img src="console/icon.svg" alt="" />
        Magpie
      </div>
      <nav aria-label="Screens">
        {(Object.keys(screens) as Screen[]).map((name) => (
          <a key={name} href={`#${name}`} aria-current={name === screen ? 'page' : undefined}>
            <Icon name={name} />
            {screens[name]}
          </a>
        ))}
      </nav>
      <div class="actions">
        <DatabaseChoice />
        <IconButton icon="theme" label="Dark theme" pressed={useCell(theme) === 'dark'} onClick={toggleTheme} />
        {user.name !== '' && <Account user={user} />}
      </div>
    </header>
  );
}
