/** `*` stands for any text, and `?` for one character. */
export function matchesGlob(glob: string, text: string): boolean {
  // The lengths of the text's prefixes that the glob matches so far.
  let reached = [0];
  for (const symbol of glob) {
    if (reached.length === 0) return false;
    const [least] = reached;
    reached =
      symbol === '*'
        ? Array.from({ length: text.length + 1 - least }, (_, more) => least + more)
        : reached.filter((at) => at < text.length && (symbol === '?' || symbol === text[at])).map((at) => at + 1);
  }
  return reached.includes(text.length);
}
