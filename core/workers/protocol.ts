/**
 * Messages between the main thread and a worker. Every request but `drop` gets exactly one reply, and a job has at
 * most one request unanswered. A worker reads a job's version only between a request and its reply.
 */
import type { Language, ParseOptions } from '../../grammar/index.js';
import type { BoundStatement } from '../binder/index.js';
import type { FunctionEnvironment } from '../callables/index.js';
import { DatabaseError, type Position, type StatusCode } from '../errors/index.js';
import type { Plan, PlannerOptions } from '../planner/index.js';
import type { GraphHandle } from '../store/index.js';
import type { FlatData } from './flat-data.js';

/** The words of a job's `control`. They are in shared memory because a busy worker reads no messages. */
export const Control = { Stop: 0, NextMorsel: 1, Words: 2 } as const;

export function newControl(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(Control.Words * 4));
}

export interface StartRequest {
  readonly type: 'start';
  readonly job: number;
  readonly planId: number;
  /** Null if the worker has the plan cached. */
  readonly plan: Plan | null;
  /** A plan that this worker may forget, or 0. */
  readonly obsoletePlanId: number;
  readonly profile: boolean;
  readonly graph: GraphHandle;
  /** The parameters and the literals, in the value codec. */
  readonly inputs: Uint8Array;
  readonly environment: Omit<FunctionEnvironment, 'graph' | 'memory' | 'session'>;
  readonly memoryBytes: number;
  readonly control: Int32Array;
}

/** One part of a kernel's run. */
export interface KernelRequest {
  readonly type: 'kernel';
  readonly job: number;
  readonly kernel: string;
  /** The procedure that runs it, for errors. */
  readonly procedure: string;
  readonly input: unknown;
  readonly part: number;
  readonly partCount: number;
  readonly graph: GraphHandle;
  /** The counter of a `Progress`. */
  readonly progress: BigInt64Array | null;
  readonly memoryBytes: number;
  readonly control: Int32Array;
}

export interface KernelReply {
  readonly output: unknown;
}

export interface PlanRequest {
  readonly type: 'plan';
  readonly job: number;
  readonly statement: BoundStatement;
  readonly options: PlannerOptions;
  /** The parameters and the literals, in the value codec. */
  readonly inputs: Uint8Array;
  readonly graph: GraphHandle;
}

export type Request =
  | PlanRequest
  | StartRequest
  | KernelRequest
  | { readonly type: 'more' | 'drop'; readonly job: number }
  | { readonly type: 'parse'; readonly job: number; readonly text: string; readonly options: ParseOptions }
  | {
      readonly type: 'analyze';
      readonly job: number;
      readonly text: string;
      readonly language: Language;
      readonly graph: GraphHandle;
    };

export interface RowsReply {
  /** Lists, in the value codec. */
  readonly rows: Uint8Array;
  readonly done: boolean;
  readonly rowCounts: Float64Array | null;
  /** How long the job computed before its first row. */
  readonly busyMs: number;
}

export type Reply =
  | { readonly job: number; readonly value: RowsReply | KernelReply | FlatData }
  | { readonly job: number; readonly error: PortableError };

/** A structured clone of an error would lose its class and fields. */
export interface PortableError {
  readonly code: StatusCode | null;
  readonly message: string;
  readonly gqlStatus?: string;
  readonly position?: Position;
  readonly stack?: string;
}

export function packError(error: Error): PortableError {
  const { message, stack } = error;
  if (!(error instanceof DatabaseError)) return { code: null, message, stack };
  return { code: error.code, message, gqlStatus: error.gqlStatus, position: error.position };
}

export function unpackError({ code, message, gqlStatus, position, stack }: PortableError): Error {
  if (code === null) return Object.assign(new Error(message), { stack });
  return new DatabaseError(code, message, { gqlStatus, position });
}
