import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Icon, type IconName } from './icons.js';

interface Parent {
  children?: ComponentChildren;
}

export function IconButton(props: { icon: IconName; label: string; pressed?: boolean; onClick(): void }): VNode {
  const { icon, label, pressed, onClick } = props;
  return (
    <button type="button" class="icon-button" aria-label={label} title={label} aria-pressed={pressed} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

interface TabsProps<Name> {
  label: string;
  names: readonly Name[];
  chosen: Name;
  onChoose(name: NoInfer<Name>): void;
}

export function Tabs<Name extends string>({ label, names, chosen, onChoose }: TabsProps<Name>): VNode {
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowLeft: names.length - 1, ArrowRight: 1 }[event.key];
    if (step === undefined) return;
    const next = (names.indexOf(chosen) + step) % names.length;
    onChoose(names[next]);
    ((event.currentTarget as Element).children[next] as HTMLElement).focus();
  };
  return (
    <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
      {names.map((name) => (
        <button
          key={name}
          type="button"
          role="tab"
          aria-selected={name === chosen}
          tabIndex={name === chosen ? 0 : -1}
          onClick={() => onChoose(name)}
        >
          {name}
        </button>
      ))}
    </div>
  );
}

/** Buttons behind a button. It closes after a choice, on Escape, and when the focus or a click goes elsewhere. */
export function Menu({
  icon,
  label,
  text,
  children,
}: Parent & { icon: IconName; label: string; text?: string }): VNode {
  const [isOpen, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (!isOpen) return undefined;
    const listening = new AbortController();
    const leave = ({ target }: Event): void => void (root.current!.contains(target as Node) || setOpen(false));
    for (const type of ['pointerdown', 'focusin']) document.addEventListener(type, leave, listening);
    return () => listening.abort();
  }, [isOpen]);
  const close = (): void => {
    setOpen(false);
    // The choice may have removed the menu.
    root.current?.querySelector('button')!.focus();
  };
  return (
    <div class="menu" ref={root} onKeyDown={({ key }) => key === 'Escape' && close()}>
      <button
        class="icon-button"
        aria-label={label}
        title={label}
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        <Icon name={icon} />
        {text && <span class="menu-text">{text}</span>}
      </button>
      {isOpen && (
        <div class="menu-items" onClick={close}>
          {children}
        </div>
      )}
    </div>
  );
}

export function Dialog({ title, onClose, children }: Parent & { title: string; onClose(): void }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current!;
    element.showModal();
    element.querySelector('input')?.focus();
    // Closing it, unlike removing it, gives the focus back.
    return () => element.close();
  }, []);
  return (
    <dialog ref={dialog} aria-label={title} onCancel={onClose}>
      <header>
        <h2>{title}</h2>
        <IconButton icon="close" label="Close" onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}

export function Card({
  title,
  hint,
  actions,
  children,
}: Parent & { title: string; hint?: string; actions?: ComponentChildren }): VNode {
  return (
    <section class="card" aria-label={title}>
      <header>
        <div>
          <h2>{title}</h2>
          {hint && <p class="muted">{hint}</p>}
        </div>
        <div class="actions">{actions}</div>
      </header>
      {children}
    </section>
  );
}

export function Empty({ title, children }: Parent & { title: string }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

export function Loading({ children = 'Loading…' }: Parent): VNode {
  return (
    <div class="loading" role="status">
      <span class="spinner" />
      {children}
    </div>
  );
}

export function Failure({ error }: { error: Error & { code?: string } }): VNode {
  return (
    <div class="failure" role="alert">
      <Icon name="warning" />
      <div>
        <pre class={error.message.includes('\n') ? 'code' : undefined}>{error.message}</pre>
        {error.code && <small>{error.code}</small>}
      </div>
    </div>
  );
}

/** A bar for a share from 0 to 1, beside the figure that it stands for. */
export function Bar({ share }: { share: number }): VNode {
  return (
    <span class="bar" aria-hidden="true">
      <span style={{ width: `${100 * Math.min(1, share || 0)}%` }} />
    </span>
  );
}

/** A heading that starts with `#` is that of a column of numbers. */
export function Table({ headings, children }: Parent & { headings: readonly string[] }): VNode {
  return (
    <div class="table-scroll">
      <table>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading} scope="col" class={heading.startsWith('#') ? 'number' : undefined}>
                {heading.replace('#', '') || <span class="unseen">Actions</span>}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
