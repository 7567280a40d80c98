import stringWidth from 'string-width';

const segmenter = new Intl.Segmenter();
const isPlain = (text: string): boolean => /^[ -~]*$/.test(text);

/** In terminal cells. */
export function widthOf(text: string): number {
  return isPlain(text) ? text.length : stringWidth(text);
}

/** What a reader takes for one character each. */
export function graphemes(text: string): string[] {
  return isPlain(text) ? [...text] : Array.from(segmenter.segment(text), ({ segment }) => segment);
}

export function padEnd(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

/** Cuts text into lines of at most `width` cells, after a space where there is one near the end. */
export function wrap(text: string, width: number): string[] {
  if (widthOf(text) <= width) return [text];
  const lines: string[] = [];
  let line = '';
  let used = 0;
  for (const grapheme of graphemes(text)) {
    const cells = widthOf(grapheme);
    if (used + cells > width && line !== '') {
      const afterSpace = line.lastIndexOf(' ') + 1;
      const end = afterSpace > line.length / 2 ? afterSpace : line.length;
      lines.push(line.slice(0, end));
      line = line.slice(end);
      used = widthOf(line);
    }
    line += grapheme;
    used += cells;
  }
  return [...lines, line];
}
