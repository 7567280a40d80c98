import { DatabaseError } from '../../errors/index.js';
import { foldCase } from './character-sets.js';
import { type Instruction, Op, type Program } from './program.js';

const baseSteps = 2_000_000;
const stepsPerCharacter = 40;
const triedBitsMax = 2 ** 28;
const stackWordsMax = 2 ** 25;

/**
 * A backtracking matcher that remembers which split it has tried at which position, and never tries one twice. That
 * makes it linear in the text, except within lookarounds and atomic groups and for patterns with backreferences.
 * Those are bounded by a budget of steps, past which the match is an error.
 */
export class Matcher {
  /** After a match, the ends of its groups, with -1 for a group that took no part. */
  readonly registers: Int32Array;
  readonly #program: Program;
  readonly #text: string;
  readonly #tried: Uint8Array | null;
  /** Pairs: an instruction and a position to go back to, or `~register` and the value to restore. */
  readonly #stack: number[] = [];
  #stepsLeft: number;

  constructor(program: Program, text: string) {
    this.#program = program;
    this.#text = text;
    this.registers = new Int32Array(program.registerCount);
    const bits = program.splitCount * (text.length + 1);
    this.#tried = program.hasBackreferences || bits > triedBitsMax ? null : new Uint8Array((bits >> 3) + 1);
    this.#stepsLeft = baseSteps + stepsPerCharacter * text.length;
  }

  matchesWhole(): boolean {
    this.registers.fill(-1);
    return this.#run(0, 0, this.#text.length, this.#tried) >= 0;
  }

  /** Looks for the first match from a position on. Successive calls must move forward. */
  find(from: number): boolean {
    this.registers.fill(-1);
    this.#stack.length = 0;
    // Splits tried in earlier calls failed and stay marked, except at `from`: the last match ended there and succeeded.
    const { splitCount } = this.#program;
    for (let bit = from * splitCount; this.#tried !== null && bit < (from + 1) * splitCount; bit++) {
      this.#tried[bit >> 3] &= ~(1 << (bit & 7));
    }
    this.#stepsLeft -= splitCount;
    for (let start = from; start <= this.#text.length; start += this.#text.codePointAt(start)! > 0xffff ? 2 : 1) {
      if (this.#run(0, start, -1, this.#tried) >= 0) return true;
    }
    return false;
  }

  /** The position at which `Accept` was reached, which must be `end` unless that is -1; or -1. */
  #run(entry: number, start: number, end: number, tried: Uint8Array | null): number {
    const { instructions, splitCount } = this.#program;
    const [text, stack, registers] = [this.#text, this.#stack, this.registers];
    const base = stack.length;
    let [at, position] = [entry, start];
    for (;;) {
      if (--this.#stepsLeft < 0 || stack.length > stackWordsMax) throw tooCostlyError();
      const instruction = instructions[at++];
      switch (instruction.op) {
        case Op.Character:
          position = instruction.test!.characterAt(text, position);
          break;
        case Op.Split: {
          const bit = position * splitCount + instruction.detail;
          if (tried !== null && tried[bit >> 3] & (1 << (bit & 7))) {
            position = -1;
            break;
          }
          if (tried !== null) tried[bit >> 3] |= 1 << (bit & 7);
          stack.push(instruction.second, position);
          at = instruction.first;
          break;
        }
        case Op.Jump:
          at = instruction.first;
          break;
        case Op.Save:
          stack.push(~instruction.first, registers[instruction.first]);
          registers[instruction.first] = position;
          break;
        case Op.LeaveIfEmpty:
          if (registers[instruction.first] === position) at = instruction.second;
          break;
        case Op.Boundary:
          position = instruction.test!.at(text, position);
          break;
        case Op.Backreference:
          position = this.#repeatGroup(instruction, position);
          break;
        case Op.Accept:
          if (end < 0 || position === end) return position;
          position = -1;
          break;
        default:
          position = this.#runInner(instruction, at, position);
          at = instruction.second;
      }
      while (position < 0) {
        if (stack.length === base) return -1;
        const saved = stack.pop()!;
        at = stack.pop()!;
        if (at >= 0) position = saved;
        else registers[~at] = saved;
      }
    }
  }

  #runInner({ op, first: longest, detail: negated }: Instruction, entry: number, position: number): number {
    const stack = this.#stack;
    let kept = stack.length;
    let reached = op === Op.LookBehind ? -1 : this.#run(entry, position, -1, null);
    if (op === Op.LookBehind) {
      const earliest = Math.max(0, position - 2 * longest);
      for (let start = position; start >= earliest && reached < 0; start--) {
        if (!(this.#text.codePointAt(start - 1)! > 0xffff)) reached = this.#run(entry, start, position, null);
      }
    }
    // Drop the group's backtracking points, but keep the entries that undo its captures in case what follows fails.
    for (let index = kept; index < stack.length; index += 2) {
      if (stack[index] < 0) [stack[kept++], stack[kept++]] = [stack[index], stack[index + 1]];
    }
    stack.length = kept;
    if (op === Op.Atomic) return reached;
    return reached >= 0 !== Boolean(negated) ? position : -1;
  }

  #repeatGroup({ first: register, detail: ignoresCase }: Instruction, position: number): number {
    if (register < 0 || this.registers[register + 1] < 0) return -1;
    const group = this.#text.slice(this.registers[register], this.registers[register + 1]);
    const here = this.#text.slice(position, position + group.length);
    this.#stepsLeft -= group.length >> 3;
    const same =
      here === group || (ignoresCase === 1 && here.replace(/./gsu, foldCase) === group.replace(/./gsu, foldCase));
    return same ? position + group.length : -1;
  }
}

function tooCostlyError(): DatabaseError {
  return new DatabaseError(
    'Neo.ClientError.Statement.ArgumentError',
    'The regular expression needs too much backtracking on this text. Simplify its backreferences or lookarounds.',
  );
}
