import type { SchemaCommand } from '../../grammar/index.js';
import type { Notification } from '../binder/index.js';
import { resolveSchemaCommand } from '../commands/index.js';
import type { Task } from '../tasks/index.js';
import type { AttemptWriter } from './versions.js';

type Surroundings = Omit<Parameters<typeof resolveSchemaCommand>[1], 'graph'>;

export function* applySchemaCommand(
  writer: AttemptWriter,
  command: SchemaCommand,
  surroundings: Surroundings,
): Task<readonly Notification[]> {
  writer.lockSchema();
  const { change, notifications } = resolveSchemaCommand(command, { ...surroundings, graph: writer.graph });
  if (change !== null) yield* writer.changeSchema(change);
  return notifications;
}
