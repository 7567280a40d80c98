/** The style sheet defines them, as `--label-0` and so on. */
export const colourCount = 12;

const assigned = new Map<string, number>();

/** A label keeps its colour while the page is open, and labels share one only when all are taken. */
export function colourOf(label: string): number {
  if (!assigned.has(label)) assigned.set(label, assigned.size % colourCount);
  return assigned.get(label)!;
}

export const colourClass = (label: string): string => `colour-${colourOf(label)}`;

export interface Palette {
  readonly background: string;
  readonly text: string;
  readonly muted: string;
  readonly line: string;
  readonly accent: string;
  readonly caption: string;
  readonly unlabelled: string;
  readonly labels: readonly string[];
  readonly font: string;
}

/** The colours of the theme in force. A canvas cannot read a variable, so each is resolved on an element. */
export function readPalette(): Palette {
  const probe = document.body.appendChild(document.createElement('span'));
  const read = (name: string): string => {
    probe.style.color = `var(--${name})`;
    return getComputedStyle(probe).color;
  };
  const [background, text, muted, line, accent, caption, unlabelled] = [
    'surface',
    'text',
    'muted',
    'edge',
    'accent',
    'caption',
    'unlabelled',
  ].map(read);
  const labels = Array.from({ length: colourCount }, (_, at) => read(`label-${at}`));
  const font = getComputedStyle(probe).fontFamily;
  probe.remove();
  return { background, text, muted, line, accent, caption, unlabelled, labels, font };
}
