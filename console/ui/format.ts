const [whole, rounded] = [{ maximumFractionDigits: 0 }, { maximumSignificantDigits: 3 }].map(
  (options) => new Intl.NumberFormat('en-US', options),
);

export const formatCount = (count: number): string => whole.format(count);
export const formatRounded = (figure: number): string => (figure >= 1000 ? whole : rounded).format(figure);

export function plural(count: number, one: string, many: string = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

export function formatMillis(ms: number): string {
  if (ms >= 120_000) return `${formatRounded(ms / 60_000)} min`;
  if (ms >= 1000) return `${formatRounded(ms / 1000)} s`;
  return ms > 0 && ms < 0.001 ? '< 0.001 ms' : `${formatRounded(ms < 1 ? Number(ms.toFixed(3)) : ms)} ms`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${formatRounded(bytes / 1024 ** power)} ${['B', 'KiB', 'MiB', 'GiB'][power]}`;
}

export function shorten(text: string, lengthMax: number): string {
  // A character of two code units is not cut in half.
  return text.length > lengthMax ? `${text.slice(0, lengthMax - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}
