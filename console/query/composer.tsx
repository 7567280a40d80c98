import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Editor, statementSupport } from '../editor/editor.js';
import { Dialog, Failure, IconButton } from '../ui/controls.js';
import { Icon } from '../ui/icons.js';
import { useAction } from '../ui/loading.js';
import { useDesk } from './desk.js';

export const modifierKey = /Mac|iPhone|iPad/.test(navigator.platform) ? '⌘' : 'Ctrl';

function SaveDialog({ onClose }: { onClose(): void }): VNode {
  const { workbook } = useDesk();
  const name = useRef<HTMLInputElement>(null);
  const saving = useAction();
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    saving.run(async () => {
      workbook.save(name.current!.value.trim());
      onClose();
    });
  };
  return (
    <Dialog title="Save this query" onClose={onClose}>
      <form onSubmit={onSubmit}>
        <label>
          Name
          <input ref={name} required pattern=".*\S.*" maxLength={100} />
        </label>
        <p class="muted">It is kept in this browser, with its parameters, and replaces any of the same name.</p>
        {saving.error && <Failure error={saving.error} />}
        <button class="primary">Save</button>
      </form>
    </Dialog>
  );
}

export function Composer({ isPanelOpen, onTogglePanel }: { isPanelOpen: boolean; onTogglePanel(): void }): VNode {
  const desk = useDesk();
  const { workbook } = desk;
  const [isSaving, setSaving] = useState(false);
  const [hasParameters, setHasParameters] = useState(workbook.parameters.value !== '');
  const [showsParameters, setShowsParameters] = useState(hasParameters);
  useEffect(
    () =>
      workbook.parameters.subscribe(() => {
        setHasParameters(workbook.parameters.value !== '');
        if (workbook.parameters.value !== '') setShowsParameters(true);
      }),
    [workbook],
  );
  const save = (): void => setSaving(workbook.text.value.trim() !== '');
  const commands = {
    'Mod-Enter': () => desk.run(),
    'Mod-Shift-Enter': () => desk.run('PROFILE'),
    'Mod-Alt-Enter': () => desk.run('EXPLAIN'),
    'Mod-.': () => desk.runs.cancelNewest(),
    'Mod-ArrowUp': () => workbook.recall(1),
    'Mod-ArrowDown': () => workbook.recall(-1),
    'Mod-s': save,
  };
  return (
    <section class="composer" aria-label="Editor">
      <Editor
        label="Cypher"
        hint="Write Cypher here. Semicolons separate statements."
        text={workbook.text}
        focusRequests={desk.focusRequests}
        commands={commands}
        extensions={statementSupport}
      />
      {showsParameters && (
        <div class="parameters">
          <span aria-hidden="true">$</span>
          <Editor
            label="Parameters"
            hint="A map, such as {name: 'Jay', since: date('2024-05-01')}"
            text={workbook.parameters}
            commands={commands}
          />
        </div>
      )}
      <div class="toolbar">
        <IconButton icon="panel" label="Side panel" pressed={isPanelOpen} onClick={onTogglePanel} />
        <IconButton icon="save" label="Save query" onClick={save} />
        <button class="quiet" aria-expanded={showsParameters} onClick={() => setShowsParameters(!showsParameters)}>
          Parameters{hasParameters && <span class="dot" title="Some are set" />}
        </button>
        <div class="actions">
          <button
            title={`Show the plan, and run nothing (${modifierKey}+Alt+Enter)`}
            onClick={() => desk.run('EXPLAIN')}
          >
            Explain
          </button>
          <button
            title={`Run, and count each step's rows (${modifierKey}+Shift+Enter)`}
            onClick={() => desk.run('PROFILE')}
          >
            Profile
          </button>
          <button class="primary" title={`${modifierKey}+Enter`} onClick={() => desk.run()}>
            <Icon name="play" />
            Run
          </button>
        </div>
      </div>
      {isSaving && <SaveDialog onClose={() => setSaving(false)} />}
    </section>
  );
}
