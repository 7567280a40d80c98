import type { VNode } from 'preact';

/** Strokes on a grid of 20 by 20. */
const paths = {
  query: 'M4 6l4 4-4 4M10.5 14.5H16',
  schema: 'M3 3.5h5v4H3zM12 3.5h5v4h-5zM7.5 12.5h5v4h-5zM5.5 7.5V10h9V7.5M10 10v2.5',
  speed: 'M11 2.5 4.5 11.5H9.5l-.5 6 6.5-9H10.5z',
  server: 'M3.5 4h13v5h-13zM3.5 11h13v5h-13zM6.5 6.5h.01M6.5 13.5h.01',
  play: 'M6.5 4.5v11l9-5.5z',
  stop: 'M5.5 5.5h9v9h-9z',
  close: 'M5 5l10 10M15 5 5 15',
  again: 'M16 10a6 6 0 1 1-2-4.5L16 7.5M16 3.5v4h-4',
  edit: 'M4 16l.7-3.2L13.5 4 16 6.5l-8.8 8.8zM11.8 5.7l2.5 2.5',
  save: 'M5.5 3.5h9v13L10 13l-4.5 3.5z',
  download: 'M10 3.5v9M6.5 9.5 10 13l3.5-3.5M4 16.5h12',
  plus: 'M10 4.5v11M4.5 10h11',
  minus: 'M4.5 10h11',
  fit: 'M3.5 7.5v-4h4M12.5 3.5h4v4M16.5 12.5v4h-4M7.5 16.5h-4v-4',
  enlarge: 'M11.5 3.5h5v5M16.5 3.5l-5 5M8.5 16.5h-5v-5M3.5 16.5l5-5',
  panel: 'M3 4h14v12H3zM8 4v12',
  theme: 'M16 11.5A6.5 6.5 0 0 1 8.5 4 6.5 6.5 0 1 0 16 11.5z',
  user: 'M10 10a3 3 0 1 0 0-6 3 3 0 0 0 0 6zM4 16.5c1-2.7 3.3-4 6-4s5 1.3 6 4',
  warning: 'M10 3.5 17.5 16.5h-15zM10 8.5v3.5M10 14.3h.01',
  check: 'M4.5 10.5 8 14l7.5-8',
};

export type IconName = keyof typeof paths;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={paths[name]} />
    </svg>
  );
}
