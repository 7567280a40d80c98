import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { isConnected, ServerError, watchConnection } from './api/connection.js';
import { loginRefusal } from './api/query.js';
import { logIn, logOut, user } from './api/session.js';
import { LoginScreen } from './shell/login.js';
import { followTheme } from './shell/theme.js';
import { Workspace } from './shell/workspace.js';
import { useCell } from './ui/cell.js';
import { Failure, Loading } from './ui/controls.js';
import { Icon } from './ui/icons.js';

function ConnectionBanner(): VNode | null {
  return useCell(isConnected) ? null : (
    <p class="notice bad banner" role="alert">
      <Icon name="warning" />
      The server cannot be reached. Trying again; what you have typed is kept.
    </p>
  );
}

/** Finds out whether the server asks for a login, and asks for it if so. */
function Entrance(): VNode {
  const [connected, refusal] = [useCell(isConnected), useCell(loginRefusal)];
  const [error, setError] = useState<Error | null>(null);
  const needsLogin = error instanceof ServerError && error.code.endsWith('.Unauthorized');
  useEffect(() => void (connected && !needsLogin && logIn(null).catch(setError)), [connected]);
  if (needsLogin) return <LoginScreen reason={refusal} />;
  return error ? <Failure error={error} /> : <Loading>Connecting…</Loading>;
}

function App(): VNode {
  const current = useCell(user);
  return (
    <>
      <ConnectionBanner />
      {current === null ? <Entrance /> : <Workspace key={current.name} user={current} />}
    </>
  );
}

followTheme();
watchConnection();
loginRefusal.subscribe(() => loginRefusal.value && logOut());
render(<App />, document.getElementById('app')!);
