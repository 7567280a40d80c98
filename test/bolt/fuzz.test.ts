// Feeds damaged conversations to a connection. Whatever arrives, the replies are well-formed, no error is a bug of ours,
// and closing leaves no transaction. MAGPIE_FUZZ_ROUNDS multiplies the rounds; MAGPIE_FUZZ_SEED chooses others.
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Connection } from '#dist/bolt/connection.js';
import { defaultBoltLimits } from '#dist/bolt/index.js';
import { MessageFramer } from '#dist/bolt/message-framer.js';
import { Database } from '#dist/core/index.js';
import { encode, Float, frame, magic, pack, Raw, type Request, Struct, unpack } from './raw-client.js';
import { pullAll, run, versions } from './support.js';

const rounds = Number(process.env.MAGPIE_FUZZ_ROUNDS ?? 1);
const settings = { seed: Number(process.env.MAGPIE_FUZZ_SEED ?? 1), numRuns: 1000 * rounds };
const timeoutMs = 120_000 * rounds;

let database: Database;
beforeAll(async () => {
  database = await Database.open();
});
afterAll(() => database.close());

/** Gives the replies that followed the login, once the connection has nothing more to say. */
async function converse(version: string, pieces: Buffer[], awaited = 0) {
  const replies: Struct[] = [];
  const bugs: unknown[] = [];
  const framer = new MessageFramer(
    { message: (bytes, start, end) => replies.push(unpack(bytes.subarray(start, end))), oversizedMessage() {} },
    2 ** 30,
  );
  let writes = 0;
  const write = (bytes: Buffer) => writes++ > 0 && framer.receive(Buffer.from(bytes));
  const transport: any = { unsentBytes: 0, localAddress: 'here:1', write, pause() {}, resume() {}, close() {} };
  const login = { credentialsExpired: false, access: () => ({ database, user: undefined }) };
  const backend = {
    serverAgent: 'Neo4j/5',
    authenticate: () => login,
    reportRefusal() {},
    reportBug: (bug) => bugs.push(bug),
  };
  const connection = new Connection(transport, {
    backend,
    limits: defaultBoltLimits(),
    connectionId: '',
    refusal: null,
    onLogin() {},
  });
  const [major, minor] = version.split('.').map(Number);
  connection.receive(Buffer.concat([magic, Buffer.from([0, 0, minor, major]), Buffer.alloc(12)]));
  connection.receive(
    encode(['HELLO', { user_agent: 'fuzz' }], ...(Number(version) >= 5.1 ? [['LOGON', {}] as Request] : [])),
  );
  replies.length = 0;
  for (const piece of pieces) connection.receive(piece);
  do await setImmediate();
  while (replies.length < awaited);
  connection.close();
  await setImmediate();
  // A statement that was paused ends at its next turn.
  for (let turn = 0; turn < 20 && database.statistics().openTransactions > 0; turn++) await setImmediate();
  expect(bugs).toEqual([]);
  expect(database.statistics().openTransactions).toBe(0);
  for (const { tag, fields } of replies) {
    expect([0x70, 0x71, 0x7e, 0x7f]).toContain(tag);
    if (tag === 0x7f) expect(fields[0].code ?? fields[0].neo4j_code).toMatch(/^Neo\.ClientError\./);
  }
  return replies;
}

const version = fc.constantFrom(...versions);
const integer = fc.oneof(
  fc.integer({ min: -20, max: 200 }),
  fc.maxSafeInteger(),
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map((wide) => (Number.isSafeInteger(Number(wide)) ? Number(wide) : wide)),
);
const floating = fc.double().map((value) => new Float(value));
const text = fc.string({ unit: 'grapheme' });
const bytes = fc.uint8Array().map((array) => Buffer.from(array));
const scalar = fc.oneof(fc.constantFrom(null, true, false), integer, floating, text, bytes);

const { plain } = fc.letrec((tie) => ({
  plain: fc.oneof(
    { maxDepth: 3 },
    scalar,
    fc.array(tie('plain')),
    fc.dictionary(text, tie('plain'), { noNullPrototype: true }),
  ),
}));

/** Structures whose fields have the right types and any values, and others that have anything. */
const zone = fc.constantFrom('Europe/Oslo', 'UTC', 'Z', '+01:00', '', 'constructor');
const vectorType = fc.constantFrom(0xc8, 0xc9, 0xca, 0xcb, 0xc6, 0xc1).map((marker) => Buffer.of(marker));
const srid = fc.constantFrom(4326, 4979, 7203, 9157);
const shapes: [string, fc.Arbitrary<unknown>[]][] = [
  ['Dt', [integer]],
  ['Td', [integer, integer]],
  ['IF', [integer, integer, integer]],
  ['if', [integer, integer, zone]],
  ['E', [integer, integer, integer, integer]],
  ['X', [srid, floating, floating]],
  ['Y', [srid, floating, floating, floating]],
  ['V', [vectorType, bytes]],
];
const structure = fc.oneof(
  ...shapes.map(([tags, fields]) =>
    fc.tuple(fc.constantFrom(...tags), ...fields).map(([tag, ...values]) => new Struct(tag.charCodeAt(0), values)),
  ),
  fc.tuple(fc.nat(127), fc.array(plain, { maxLength: 5 })).map(([tag, fields]) => new Struct(tag, fields)),
);
const anything = fc.oneof(
  plain,
  structure,
  bytes.map((raw) => new Raw(raw)),
);

const extraKey = fc.constantFrom(
  'n',
  'qid',
  'db',
  'mode',
  'bookmarks',
  'tx_timeout',
  'tx_metadata',
  'imp_user',
  'address',
  'notifications_minimum_severity',
  'notifications_disabled_categories',
  'notifications_disabled_classifications',
);
const extra = fc.dictionary(extraKey, fc.oneof(integer, anything), { maxKeys: 2 });
const request = fc.oneof(
  fc.constantFrom<Request>(
    pullAll,
    ['PULL', { n: 1 }],
    ['BEGIN', {}],
    ['COMMIT'],
    ['ROLLBACK'],
    ['RESET'],
    ['LOGOFF'],
    ['LOGON', {}],
  ),
  fc.tuple(fc.constantFrom('BEGIN', 'PULL', 'DISCARD', 'TELEMETRY', 'LOGON'), fc.oneof(extra, anything)),
  fc.tuple(fc.constant('ROUTE'), extra, anything, extra),
  fc
    .tuple(anything, fc.oneof(fc.constant({}), extra))
    .map(([x, more]) => run('UNWIND [1, 2] AS i RETURN $x', { x }, more)),
) as fc.Arbitrary<Request>;

it('echoes any plain value, in chunks of any size', { timeout: timeoutMs }, async () => {
  await fc.assert(
    fc.asyncProperty(version, plain, fc.integer({ min: 1, max: 50 }), async (chosen, x, chunkBytes) => {
      const message = frame(pack(new Struct(0x10, ['RETURN $x', { x }, {}])), chunkBytes);
      expect((await converse(chosen, [message, encode(pullAll)], 3))[1].fields).toEqual([[x]]);
    }),
    { ...settings, numRuns: settings.numRuns / 4 },
  );
});

it('echoes or cleanly refuses any structure', { timeout: timeoutMs }, async () => {
  let echoed = 0;
  await fc.assert(
    fc.asyncProperty(version, structure, async (chosen, x) => {
      const [first, record] = await converse(chosen, [encode(run('RETURN $x', { x }), pullAll)], 2);
      if (first.tag === 0x7f) return;
      echoed++;
      expect(record.tag).toBe(0x71);
    }),
    settings,
  );
  expect(echoed).toBeGreaterThan(settings.numRuns / 20);
});

it('survives any order of requests, with bytes changed, dropped and cut anywhere', { timeout: timeoutMs }, async () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.option(fc.nat(255))), { maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(
      version,
      fc.array(request, { minLength: 1, maxLength: 8 }),
      damage,
      fc.nat(),
      async (chosen, requests, changes, cut) => {
        const stream = [...encode(...requests)];
        for (const [at, byte] of changes) stream.splice(at % stream.length, 1, ...(byte === null ? [] : [byte]));
        const at = cut % stream.length;
        await converse(chosen, [Buffer.from(stream.slice(0, at)), Buffer.from(stream.slice(at))]);
      },
    ),
    settings,
  );
});
