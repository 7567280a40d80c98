import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  completionKeymap,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { linter, lintKeymap } from '@codemirror/lint';
import { EditorState, type Extension, type Transaction } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder, tooltips } from '@codemirror/view';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Cell } from '../ui/cell.js';
import { complete } from './completion.js';
import { highlighting } from './highlight.js';
import { diagnose } from './lint.js';

interface EditorProps {
  label: string;
  hint: string;
  text: Cell<string>;
  /** It takes the focus whenever this changes. */
  focusRequests?: Cell<number>;
  /** By key, as CodeMirror names them. They are read once. */
  commands: Readonly<Record<string, () => void>>;
  extensions?: Extension;
}

/** For statements, as against parameters. */
export const statementSupport: Extension = [
  lineNumbers(),
  // Enter always makes a new line, so that it never puts in a word that was not asked for.
  autocompletion({ override: [complete], defaultKeymap: false, icons: false }),
  linter(diagnose, { delay: 400 }),
  keymap.of([
    { key: 'Tab', run: acceptCompletion },
    ...completionKeymap.filter(({ key }) => key !== 'Enter'),
    ...lintKeymap,
  ]),
];

/** Left to itself, Chrome keeps the colour of replaced text in an inline style, which breaks the security policy. */
function typeOverSelection({ inputType, isComposing, data }: InputEvent, view: EditorView): boolean {
  const { state } = view;
  const { from, to } = state.selection.main;
  if (inputType !== 'insertText' || isComposing || !data || from === to || getSelection()?.isCollapsed) return false;
  const insert = (): Transaction =>
    state.update(state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
  if (!state.facet(EditorView.inputHandler).some((handle) => handle(view, from, to, data, insert)))
    view.dispatch(insert());
  return true;
}

export function Editor({ label, hint, text, focusRequests, commands, extensions = [] }: EditorProps): VNode {
  const parent = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    let shown = text.value;
    const view = new EditorView({
      parent: parent.current!,
      doc: shown,
      extensions: [
        keymap.of(Object.entries(commands).map(([key, command]) => ({ key, run: () => (command(), true) }))),
        extensions,
        highlighting,
        history(),
        closeBrackets(),
        placeholder(hint),
        tooltips({ position: 'fixed' }),
        keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
        EditorState.languageData.of(() => [{ commentTokens: { line: '//' } }]),
        EditorView.lineWrapping,
        EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
        EditorView.cspNonce.of(document.getElementById('styles')!.nonce ?? ''),
        EditorView.contentAttributes.of({ 'aria-label': label }),
        EditorView.updateListener.of(({ docChanged, state }) => {
          if (docChanged) text.value = shown = state.doc.toString();
        }),
      ],
    });
    const stopFollowing = text.subscribe(() => {
      if (text.value === shown) return;
      const insert = view.state.toText(text.value);
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert }, selection: { anchor: insert.length } });
    });
    // The screen that has the editor may be shown only by the next rendering.
    const stopFocusing = focusRequests?.subscribe(() => setTimeout(() => view.focus()));
    if (focusRequests) view.focus();
    return () => {
      stopFollowing();
      stopFocusing?.();
      view.destroy();
    };
  }, [text]);
  return <div class="editor" ref={parent} />;
}
