// One bar for each geometric mean, from 1× on a logarithmic axis, with a line from the least ratio to the greatest.
import { figure } from './results.js';

const [width, labelWidth, valueWidth, rowHeight, top] = [960, 500, 70, 22, 34];
const colours = { ahead: '#2b6cb0', behind: '#c53030', grid: '#d9dde3', text: '#1a202c' };

const escapeXml = (text: string) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const label = (x: number, y: number, anchor: string, text: string) =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${escapeXml(text)}</text>`;
const line = (x1: number, y1: number, x2: number, y2: number, colour: string) =>
  `<line x1="${x1}" y1="${y1}" x2="${x2}" y2="${y2}" stroke="${colour}"/>`;

export interface Bar {
  title: string;
  peer: string;
  mean: number;
  worst: number;
  best: number;
}

export function drawChart(bars: Bar[]) {
  const lowest = Math.floor(Math.log10(Math.min(1, ...bars.map(({ worst }) => worst))));
  const highest = Math.ceil(Math.log10(Math.max(10, ...bars.map(({ best }) => best))));
  const xOf = (ratio: number) =>
    Math.round(labelWidth + ((Math.log10(ratio) - lowest) / (highest - lowest)) * (width - labelWidth - valueWidth));
  const bottom = top + bars.length * rowHeight;

  const parts = [`<rect width="${width}" height="${bottom + 30}" fill="#fff"/>`];
  for (let power = lowest; power <= highest; power++) {
    const x = xOf(10 ** power);
    parts.push(line(x, top - 4, x, bottom, power === 0 ? colours.text : colours.grid));
    parts.push(label(x, top - 10, 'middle', `${figure(10 ** power)}×`));
  }
  bars.forEach(({ title, peer, mean, worst, best }, index) => {
    const y = top + index * rowHeight + rowHeight / 2;
    const [left, right] = [xOf(Math.min(1, mean)), xOf(Math.max(1, mean))];
    const fill = mean < 1 ? colours.behind : colours.ahead;
    parts.push(
      label(labelWidth - 12, y + 4, 'end', `${title}, against ${peer}`),
      `<rect x="${left}" y="${y - 7}" width="${Math.max(1, right - left)}" height="14" fill="${fill}"/>`,
      line(xOf(worst), y, xOf(best), y, colours.text),
      label(width - 8, y + 4, 'end', `${figure(mean)}×`),
    );
  });
  parts.push(
    label(width - 8, bottom + 20, 'end', 'Bars are geometric means. Lines run from the least ratio to the greatest.'),
  );
  const style = `font-family="system-ui, sans-serif" font-size="12" fill="${colours.text}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${bottom + 30}" ${style}>\n${parts.join('\n')}\n</svg>\n`;
}
