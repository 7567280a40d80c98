// Loads files that hold nodes and relationships together: APOC's exports as JSON and as GraphML.
import { DatabaseError, toStorable } from '../../../core/index.js';
import { type Chunks, InputError } from '../../../csv/index.js';
import { absent, IdSpace } from '../id-space.js';
import type { ImportState } from '../rows.js';
import type { ImportObserver } from '../settings.js';
import type { Element } from './element.js';
import { jsonElements } from './json.js';

type Relationship = Extract<Element, { kind: 'relationship' }>;

/** No header of a CSV file starts like these. */
export function exportFormatOf(head: string): 'json' | 'graphml' | null {
  if (/^\s*<(?:[?!]|(?:\w+:)?graphml\b|[\w:]+(?:\s+[\w:]+=|>\s*<))/.test(head)) return 'graphml';
  return /^\s*(?:\[\s*)?\{\s*["}]|^\s*\[\s*\]\s*$/.test(head) ? 'json' : null;
}

/** The exports of one import share their ids, so nodes and relationships may be in different files. */
export class ExportLoader {
  readonly #ids = new IdSpace('', 'string').strings;
  /** Relationships that came before one of their nodes. */
  readonly #early: [file: string, relationship: Relationship][] = [];

  constructor(
    readonly state: ImportState,
    readonly observer: ImportObserver,
  ) {}

  /** `head` is the start of `text`. Every node also gets `labels`. */
  async read(file: string, head: string, text: Chunks, labels: readonly string[]): Promise<void> {
    const elements =
      exportFormatOf(head) === 'json'
        ? jsonElements(text, head)
        : (await import('./graphml.js')).graphmlElements(text, (note) => this.observer.note(`${file}: ${note}`));
    for await (const element of elements) {
      if (element.kind === 'node') this.#addNode(file, element, labels);
      else if (!this.#addRelationship(element)) this.#early.push([file, element]);
    }
  }

  finish(): void {
    for (const [file, relationship] of this.#early) {
      try {
        if (this.#addRelationship(relationship)) continue;
        const { start, end, line } = relationship;
        const message = `no node has the id ${JSON.stringify(this.#find(start) === absent ? start : end)}`;
        this.#skip(file, line, message, '--skip-bad-relationships', this.state.settings.skipBadRelationships);
      } catch (cause) {
        throw cause instanceof InputError ? new Error(cause.describe(file), { cause }) : cause;
      }
    }
  }

  #skip(file: string, line: number, message: string, flag: string, isTolerated: boolean): void {
    if (!isTolerated) throw new InputError(`${message} (${flag} leaves such ones out)`, line);
    this.observer.skipped(new InputError(message, line).describe(file));
  }

  #find(id: string): number {
    const bytes = Buffer.from(id);
    return this.#ids.get(bytes, 0, bytes.length);
  }

  #addNode(file: string, node: Extract<Element, { kind: 'node' }>, labels: readonly string[]): void {
    const { builder, settings } = this.state;
    const id = Buffer.from(node.id);
    if (!this.#ids.add(id, 0, id.length, builder.nodeCount)) {
      const message = `an earlier node has the id ${JSON.stringify(node.id)}`;
      return this.#skip(file, node.line, message, '--skip-duplicate-nodes', settings.skipDuplicateNodes);
    }
    const names = [...labels, ...node.labels].filter(Boolean);
    this.#setProperties(node, builder.addNode(names.map((name) => builder.tokens.labels.intern(name))));
  }

  /** False if one of its nodes is not known. */
  #addRelationship(relationship: Relationship): boolean {
    const { builder } = this.state;
    const [start, end] = [this.#find(relationship.start), this.#find(relationship.end)];
    if (start === absent || end === absent) return false;
    this.#setProperties(
      relationship,
      builder.addRelationship(builder.tokens.types.intern(relationship.type), start, end),
    );
    return true;
  }

  #setProperties({ kind, properties, line }: Element, entity: number): void {
    const { builder } = this.state;
    for (const [name, value] of properties) {
      if (value === null) continue;
      try {
        const [key, stored] = [builder.tokens.keys.intern(name), toStorable(value)];
        if (kind === 'node') builder.setNodeProperty(entity, key, stored);
        else builder.setRelationshipProperty(entity, key, stored);
        this.state.propertyCount++;
      } catch (error) {
        if (!(error instanceof DatabaseError) || !error.code.startsWith('Neo.ClientError.')) throw error;
        throw new InputError(`the property "${name}" cannot be stored. ${error.message}`, line);
      }
    }
  }
}
