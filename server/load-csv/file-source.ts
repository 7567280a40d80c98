import { constants } from 'node:fs';
import { randomUUID } from 'node:crypto';
import { open, realpath, rename, unlink } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import type { OutputFile } from '../../core/index.js';
import type { Chunks } from '../../csv/index.js';

/** The import folder, and the path of a `file:` URL, which counts from there. */
function locate(url: URL, importDir: string | undefined): [folder: string, path: string] {
  if (importDir === undefined) throw new Error('the server has no import folder; start it with --import-dir');
  if (url.host !== '') throw new Error('a file URL has three slashes and no host, as in file:///people.csv');
  if (url.search !== '') throw new Error('a file URL has no query; write a question mark in a name as %3F');
  // A lone percent sign is taken as itself.
  const name = url.pathname.replace(/(%[\da-f]{2})+/gi, (escaped) =>
    Buffer.from(escaped.replaceAll('%', ''), 'hex').toString(),
  );

  return [importDir, join(importDir, name)];
}

/** The real path, which neither `..` nor a link may lead out of the folder. */
async function resolveInside(folder: string, given: string, kind: string): Promise<string> {
  // One message for what is missing and what is outside, so that it tells nothing about other folders.
  const absent = new Error(`there is no such ${kind} inside the import folder`);
  const [root, path] = await Promise.all([realpath(folder), realpath(given)]).catch(() => {
    throw absent;
  });
  const inside = relative(root, path);
  if (inside.split(sep)[0] === '..' || isAbsolute(inside)) throw absent;
  return path;
}

export async function openImportFile(url: URL, importDir: string | undefined): Promise<Chunks> {
  const path = await resolveInside(...locate(url, importDir), 'file');
  // O_NOFOLLOW refuses a link that was put there since the check; O_NONBLOCK keeps a named pipe from hanging the open.
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch((error) => {
    throw new Error(`the file cannot be opened (${error.code})`);
  });
  if ((await file.stat()).isFile()) return file.createReadStream();
  await file.close();
  throw new Error('this is a folder or a device, not a file');
}

/** Writes under another name and renames, so a failed export leaves the old file, and a link is replaced, not followed. */
export async function createImportFile(url: URL, importDir: string | undefined): Promise<OutputFile> {
  const [root, path] = locate(url, importDir);
  const folder = await resolveInside(root, dirname(path), 'folder');
  const draft = join(folder, `.${randomUUID()}.partial`);
  const file = await open(draft, 'wx');
  return {
    write: (bytes) => file.appendFile(bytes),
    async finish() {
      await file.sync();
      await file.close();
      await rename(draft, join(folder, basename(path)));
    },
    // Nobody waits for this, and after `finish` there is no draft.
    discard: () =>
      void file
        .close()
        .then(() => unlink(draft))
        .catch(() => {}),
  };
}
