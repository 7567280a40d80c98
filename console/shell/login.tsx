import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ServerError } from '../api/connection.js';
import type { Login } from '../api/query.js';
import { changePassword, logIn } from '../api/session.js';
import { Failure } from '../ui/controls.js';
import { useAction } from '../ui/loading.js';

function fieldsOf(event: Event): Record<string, string> {
  event.preventDefault();
  return Object.fromEntries(new FormData(event.currentTarget as HTMLFormElement)) as Record<string, string>;
}

/** It asks for the current password unless that has just been typed. */
export function PasswordForm({ user, password, onDone }: { user: string; password?: string; onDone?(): void }): VNode {
  const changing = useAction();
  const onSubmit = (event: Event): void => {
    const { current, next, again } = fieldsOf(event);
    changing.run(async () => {
      if (next !== again) throw new Error('The two new passwords differ.');
      await changePassword({ user, password: password ?? current }, next);
      onDone?.();
    });
  };
  return (
    <form onSubmit={onSubmit}>
      {password === undefined && (
        <label>
          Current password
          <input name="current" type="password" autocomplete="current-password" required />
        </label>
      )}
      <label>
        New password
        <input name="next" type="password" autocomplete="new-password" required />
      </label>
      <label>
        Repeat it
        <input name="again" type="password" autocomplete="new-password" required />
      </label>
      {changing.error && <Failure error={changing.error} />}
      <button class="primary" disabled={changing.isBusy}>
        Change password
      </button>
    </form>
  );
}

export function LoginScreen({ reason }: { reason: Error | null }): VNode {
  const attempt = useAction();
  const page = useRef<HTMLElement>(null);
  const [expired, setExpired] = useState<Login | null>(null);
  useEffect(() => page.current!.querySelector('input')!.focus(), [expired]);
  const onSubmit = (event: Event): void => {
    const { user, password } = fieldsOf(event);
    attempt.run(() =>
      logIn({ user, password }).catch((error: unknown) => {
        if (!(error instanceof ServerError && error.code.endsWith('.CredentialsExpired'))) throw error;
        setExpired({ user, password });
      }),
    );
  };
  const error = attempt.error ?? reason;
  return (
    <main class="login" ref={page}>
      <div class="card">
        <img src="console/icon.svg" alt="" />
        <h1>{expired ? 'Choose a new password' : 'Log in to Magpie'}</h1>
        <p class="muted">{expired ? `${expired.user} must do so before all else.` : location.host}</p>
        {expired ? (
          <PasswordForm {...expired} />
        ) : (
          <form onSubmit={onSubmit}>
            <label>
              User
              <input name="user" autocomplete="username" autocapitalize="none" required />
            </label>
            <label>
              Password
              <input name="password" type="password" autocomplete="current-password" required />
            </label>
            {error && <Failure error={error} />}
            <button class="primary" disabled={attempt.isBusy}>
              Log in
            </button>
          </form>
        )}
      </div>
    </main>
  );
}
