import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import { theme } from '../shell/theme.js';
import { useCell, useChanges } from '../ui/cell.js';
import { IconButton, Loading } from '../ui/controls.js';
import { plural } from '../ui/format.js';
import type { GraphModel } from './model.js';
import { Viewport, type ViewportEvents } from './viewport.js';

const keys =
  'N and R select the next node and relationship, and Enter acts on it. Arrows pan, or with Shift move the node. + and - zoom.';

export function GraphCanvas({
  model,
  children,
  ...events
}: ViewportEvents & { model: GraphModel; children?: ComponentChildren }): VNode {
  useChanges(model);
  const canvas = useRef<HTMLCanvasElement>(null);
  const viewport = useRef<Viewport | null>(null);
  useLayoutEffect(() => {
    const opened = (viewport.current = new Viewport(canvas.current!, model, events));
    return () => {
      opened.close();
      model.stopLayout();
    };
  }, [model]);
  useEffect(() => viewport.current!.followTheme(), [useCell(theme)]);
  const isBusy = [...model.nodes.values()].some(({ isFixed }) => !isFixed);
  return (
    <div class="graph">
      <canvas
        ref={canvas}
        tabIndex={0}
        role="application"
        aria-label={`Graph of ${plural(model.nodes.size, 'node')} and ${plural(model.relationships.size, 'relationship')}`}
        aria-description={keys}
        aria-busy={isBusy}
      />
      <p class="graph-keys">{keys}</p>
      {isBusy && <Loading>Laying out…</Loading>}
      <div class="zoom">
        <IconButton icon="plus" label="Zoom in" onClick={() => viewport.current!.zoom(1.4)} />
        <IconButton icon="minus" label="Zoom out" onClick={() => viewport.current!.zoom(1 / 1.4)} />
        <IconButton icon="fit" label="Fit the graph" onClick={() => viewport.current!.fit()} />
      </div>
      {children}
    </div>
  );
}
