// The ways in which neo4j-admin's command lines differ from what commander reads.
import { text as readText } from 'node:stream/consumers';
import { fileChunks, utf8Chunks } from '../../csv/index.js';

const sourceFlag = /^--(?:nodes|relationships|graph)(?==|$)/;
const severalWords = /^(?:["']|--[\w-]+\s|--[\w-]+=(["']).+\1$)|\s(?:--|["'#])/;
const word = /#.*|(--[\w-]+=)?(?:"((?:\\.|[^"\\])+)"|'((?:\\.|[^'\\])+)')(?!\S)|\S+/g;

/** Whether a word cannot be meant as the name of a database. */
export function looksLikeFiles(text: string): boolean {
  return /\.(csv|tsv|txt|gz|zip|jsonl?|graphml)$|[/=]/i.test(text);
}

/** `--nodes a.csv b.csv` is short for `--nodes a.csv --nodes b.csv`. */
export function withFlagsRepeated(args: readonly string[]): string[] {
  let flag: string | undefined;
  return args.flatMap((text, at) => {
    if (/^[-@]/.test(text)) flag = sourceFlag.exec(text)?.[0];
    else if (flag !== undefined && args[at - 1] !== flag && looksLikeFiles(text)) return [flag, text];
    return [text];
  });
}

/** A line that plainly is one argument needs no quotes around its spaces. */
function wordsOf(line: string): string[] {
  if (!severalWords.test(line)) return [line];
  return [...line.matchAll(word)].flatMap(([whole, flag = '', inDouble, inSingle]) => {
    const quoted: string | undefined = inDouble ?? inSingle;
    if (quoted !== undefined) return [flag + quoted.replace(/\\(["'\\])/g, '$1')];
    return whole.startsWith('#') ? [] : [whole];
  });
}

/** The arguments in an `@FILE`. */
export async function readArguments(file: string): Promise<string[]> {
  const text = await readText(utf8Chunks(fileChunks(file), { encodingHint: 'as UTF-16' })).catch((cause: Error) => {
    throw new Error(`@${file}: ${cause.message}`, { cause });
  });
  return text
    .split(/[\r\n]/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'))
    .flatMap(wordsOf);
}
