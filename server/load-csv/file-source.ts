import { constants, open, realpath } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import type { Chunks } from '../../csv/index.js';

/** Opens a `file:` URL, whose path counts from the import folder and cannot lead out of it. */
export async function openImportFile(url: URL, importDir: string | undefined): Promise<Chunks> {
  if (importDir === undefined) throw new Error('the server has no import folder; start it with --import-dir');
  if (url.host !== '') throw new Error('a file URL has three slashes and no host, as in file:///people.csv');
  if (url.search !== '') throw new Error('a file URL has no query; write a question mark in a name as %3F');
  // A lone percent sign is taken as itself.
  const name = url.pathname.replace(/(%[\da-f]{2})+/gi, (escaped) =>
    Buffer.from(escaped.replaceAll('%', ''), 'hex').toString(),
  );

  // One message for what is missing and what is outside, so that it tells nothing about other folders.
  const absent = new Error('there is no such file inside the import folder');
  const [root, path] = await Promise.all([realpath(importDir), realpath(join(importDir, name))]).catch(() => {
    throw absent;
  });
  const inside = relative(root, path);
  if (inside.split(sep)[0] === '..' || isAbsolute(inside)) throw absent;

  // O_NOFOLLOW refuses a link that was put there since the check; O_NONBLOCK keeps a named pipe from hanging the open.
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch((error) => {
    throw new Error(`the file cannot be opened (${error.code})`);
  });
  if ((await file.stat()).isFile()) return file.createReadStream();
  await file.close();
  throw new Error('this is a folder or a device, not a file');
}
