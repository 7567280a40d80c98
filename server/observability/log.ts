import { createRequire } from 'node:module';
import type { Logger, pino } from 'pino';
import { logLevels } from '../config/configuration.js';
import type { LogLevel } from '../config/options.js';

type Level = Exclude<LogLevel, 'silent'>;
export type LogFields = Readonly<Record<string, unknown>>;

/** Routine entries of a starting server wait this long, so that loading the logger does not delay the first answer. */
const startupDelayMs = 1000;

/** One JSON object a line on standard error. Never give it a statement's text or parameters: they may hold passwords. */
export class Log {
  readonly #level: LogLevel;
  #logger: Logger | null = null;
  #waiting: (readonly [Level, LogFields, string])[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(level: LogLevel) {
    this.#level = level;
  }

  debug(message: string, fields: LogFields = {}): void {
    this.#write('debug', message, fields);
  }

  info(message: string, fields: LogFields = {}): void {
    this.#write('info', message, fields);
  }

  warn(message: string, fields: LogFields = {}): void {
    this.#write('warn', message, fields);
  }

  error(message: string, error: unknown, fields: LogFields = {}): void {
    this.#write('error', message, { ...fields, error: error instanceof Error ? error.stack : String(error) });
  }

  flush(): void {
    clearTimeout(this.#timer);
    for (const [level, fields, message] of this.#waiting.splice(0)) {
      (this.#logger ??= createLogger())[level](fields, message);
    }
  }

  #write(level: Level, message: string, fields: LogFields): void {
    if (logLevels.indexOf(level) < logLevels.indexOf(this.#level)) return;
    this.#waiting.push([level, { time: new Date().toISOString(), ...fields }, message]);
    if (this.#logger !== null || level !== 'info') this.flush();
    else this.#timer ??= setTimeout(() => this.flush(), startupDelayMs).unref();
  }
}

function createLogger(): Logger {
  const create = createRequire(import.meta.url)('pino') as typeof pino;
  const formatters = { level: (level: string): object => ({ level }) };
  return create({ level: 'debug', base: null, timestamp: false, formatters }, process.stderr);
}
