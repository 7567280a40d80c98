import { describe, expect, it } from 'vitest';
import { encode, frame, magic, Raw, type Request } from './raw-client.js';
import { names, pullAll, records, run, useServer, versions } from './support.js';

const bolt = useServer();
const hello: Request = ['HELLO', { user_agent: 'raw/1' }];

describe('the handshake', () => {
  it.each([
    ['00020404 00000104 00000004 00000003', '00000404'],
    ['00000104 00000004 00000000 00000000', '00000104'],
    ['00080805 00020404 00000003 00000000', '00000805'],
    ['00050505 00020404 00000000 00000000', '00000405'],
    ['00000505 00000404 00000000 00000000', '00000404'],
    ['00000009 00ff0905 00000000 00000000', '00000805'],
    ['000002ff 00000105 000001ff 00000000', '00000105'],
    ['000001ff 00080805 00020404 00000003', '000001ff 04 00010106 00020805 00040405 00040404 00'],
  ])('answers %s with %s, even byte by byte', async (proposals, answer) => {
    const client = await bolt.open();
    for (const byte of Buffer.concat([magic, Buffer.from(proposals.replaceAll(' ', ''), 'hex')])) {
      await new Promise((resolve) => client.socket.write(Buffer.of(byte), () => setImmediate(resolve)));
    }
    const expected = answer.replaceAll(' ', '');
    expect((await client.read(expected.length / 2))?.toString('hex')).toBe(expected);
  });

  it('answers zeros and closes if no version suits', async () => {
    const client = await bolt.open();
    client.socket.write(Buffer.concat([magic, Buffer.from('00000505000000030000000200000001', 'hex')]));
    expect([await client.read(4), await client.read(1)]).toEqual([Buffer.alloc(4), undefined]);
  });

  it('takes the choice from the manifest and HELLO in one packet, and refuses a version that was not offered', async () => {
    for (const [choice, expected] of [
      ['000008058001', ['SUCCESS', expect.objectContaining({ protocol_version: '5.8', server: 'Neo4j/5.26.0' })]],
      ['0000050500', ['CLOSED']],
    ] as const) {
      const client = await bolt.open();
      client.socket.write(Buffer.concat([magic, Buffer.from('000001ff', 'hex'), Buffer.alloc(12)]));
      await client.read(22);
      client.socket.write(Buffer.concat([Buffer.from(choice, 'hex'), encode(hello)]));
      expect(await client.reply()).toEqual(expected);
    }
  });

  it('answers HTTP on the same port with the discovery document', async () => {
    const response = await fetch(bolt.server.uri.replace('bolt', 'http'));
    expect(response.headers.get('access-control-allow-origin')).toBe('*');
    expect(await response.json()).toMatchObject({ bolt_direct: bolt.server.uri, auth_config: { oidc_providers: [] } });
  });
});

describe.each(versions)('Bolt %s', (version) => {
  const since = (first: number) => Number(version) >= first;

  it('summarizes a result in the form of its version', async () => {
    const client = await bolt.logIn(version);
    const [[, header], [, summary]] = await client.query('MATCH (n:Unheard) RETURN n');
    expect(header).toEqual({ fields: ['n'], t_first: expect.any(Number), ...(since(5.8) && { db: 'neo4j' }) });
    const position = { offset: 9, line: 1, column: 10 };
    const code = 'Neo.ClientNotification.Statement.UnknownLabelWarning';
    const diagnostic_record = { _severity: 'WARNING', _classification: 'UNRECOGNIZED', _position: position };
    const notes = since(5.6)
      ? { statuses: [{ gql_status: '02000' }, { gql_status: '01N50', neo4j_code: code, diagnostic_record }] }
      : { notifications: [{ code, severity: 'WARNING', category: 'UNRECOGNIZED', position }] };
    expect(summary).toMatchObject({ type: 'r', db: 'neo4j', ...notes });
    expect(Object.keys(summary).sort()).toEqual(['bookmark', 'db', ...Object.keys(notes), 't_last', 'type']);
  });

  it('reports a failure in the form of its version, and ignores all until RESET', async () => {
    const client = await bolt.logIn(version);
    const replies = await client.ask(run('RETURN x'), pullAll, ['BEGIN', {}], ['COMMIT']);
    expect(names(replies)).toBe('FAILURE IGNORED IGNORED IGNORED');
    const code = 'Neo.ClientError.Statement.SyntaxError';
    const cause = { gql_status: '42N62', message: expect.stringContaining('`x`'), description: expect.any(String) };
    const gql = {
      neo4j_code: code,
      cause,
      gql_status: '42001',
      diagnostic_record: { _classification: 'CLIENT_ERROR' },
    };
    expect(replies[0][1]).toMatchObject(since(5.7) ? gql : { code });
    expect(names(await client.ask(['RESET'], run('RETURN 1'), pullAll))).toBe('SUCCESS SUCCESS RECORD SUCCESS');
  });

  it('hints at what its version knows', async () => {
    const expected = {
      ...(since(4.3) && { 'connection.recv_timeout_seconds': 120 }),
      ...(since(5.8) && { 'ssr.enabled': true }),
    };
    expect((await bolt.logIn(version)).hello.hints).toEqual(expected);
  });

  it('routes to the address that was dialled', async () => {
    const client = await bolt.logIn(version);
    const context = { address: 'db.example:9' };
    const servers = ['WRITE', 'READ', 'ROUTE'].map((role) => ({ role, addresses: ['db.example:9'] }));
    const called = await client.query(
      'CALL dbms.routing.getRoutingTable($context, null)',
      { context },
      { db: 'system' },
    );
    expect(records(called)).toEqual([[300, servers]]);
    if (!since(4.3)) return;
    const [[, { rt }]] = await client.ask(['ROUTE', context, [], since(4.4) ? { db: 'SYSTEM' } : 'SYSTEM']);
    expect(rt).toEqual({ ttl: 300, db: since(4.4) ? 'system' : undefined, servers });
  });

  it('knows LOGOFF from 5.1 and TELEMETRY from 5.4', async () => {
    const relogin = await (await bolt.logIn(version)).ask(['LOGOFF'], ['LOGON', {}], ['RESET']);
    expect(names(relogin)).toBe(since(5.1) ? 'SUCCESS SUCCESS SUCCESS' : 'FAILURE CLOSED');
    const telemetry = await (await bolt.logIn(version)).ask(['TELEMETRY', 3], ['TELEMETRY', 4]);
    expect(names(telemetry)).toBe(since(5.4) ? 'SUCCESS FAILURE' : 'FAILURE CLOSED');
  });
});

describe('results', () => {
  it('streams several at once inside a transaction', async () => {
    const client = await bolt.logIn();
    const replies = await client.ask(
      ['BEGIN', {}],
      run('UNWIND [1, 2, 3] AS x RETURN x'),
      run('UNWIND [4, 5] AS x RETURN x'),
      ['PULL', { n: 1 }],
      ['DISCARD', { n: 1, qid: 0 }],
      ['PULL', { n: 5, qid: 0 }],
      ['PULL', { n: 5, qid: -1 }],
      ['COMMIT'],
    );
    expect(records(replies).flat()).toEqual([4, 2, 3, 5]);
    expect(
      replies
        .filter(([name]) => name === 'SUCCESS')
        .map(([, { qid, has_more, type, bookmark }]) => qid ?? has_more ?? type ?? typeof bookmark),
    ).toEqual(['undefined', 0, 1, true, true, 'r', 'r', 'string']);
  });

  it('completes the writes of a statement whose rows are discarded, and counts them', async () => {
    const client = await bolt.logIn();
    const [, [, summary]] = await client.ask(run('UNWIND [1, 2] AS x CREATE (n:Kept {x: x}) RETURN n'), [
      'DISCARD',
      { n: -1 },
    ]);
    expect(summary.stats).toEqual({
      'contains-updates': true,
      'nodes-created': 2,
      'labels-added': 2,
      'properties-set': 2,
    });
    expect(
      records(await client.query('MATCH (n:Kept) RETURN count(n)', {}, { bookmarks: [summary.bookmark] })),
    ).toEqual([[2]]);
  });

  it.each<[string, Request[]]>([
    ['ROLLBACK', [['BEGIN', {}], run('CREATE (:Lost)'), ['ROLLBACK']]],
    ['RESET', [['BEGIN', {}], run('CREATE (:Lost)'), pullAll, ['RESET']]],
    ['RESET before the end of an auto-commit result', [run('CREATE (n:Lost) RETURN n'), ['RESET']]],
    ['a failure', [['BEGIN', {}], run('CREATE (:Lost)'), ['PULL', { n: 0 }], ['COMMIT']]],
    ['GOODBYE', [['BEGIN', {}], run('CREATE (:Lost)'), pullAll, ['GOODBYE']]],
  ])('loses the writes at %s', async (_, requests) => {
    const client = await bolt.logIn();
    for (const request of requests) await client.ask(request);
    const other = await bolt.logIn();
    expect(records(await other.query('MATCH (n:Lost) RETURN count(n)'))).toEqual([[0]]);
    expect(records(await other.query('SHOW TRANSACTIONS YIELD currentQuery'))).toHaveLength(1);
  });

  it('does not claim that a discarded read had no rows', async () => {
    const [, [, summary]] = await (await bolt.logIn()).ask(run('RETURN 1'), ['DISCARD', { n: -1 }]);
    expect(summary.statuses).toMatchObject([{ gql_status: '02N42' }]);
  });

  it('puts a note on a success before the plain outcome', async () => {
    const client = await bolt.logIn();
    const [, [, summary]] = await client.query('DROP INDEX absent IF EXISTS', {}, { bookmarks: [null] });
    expect(summary.statuses).toMatchObject([{ gql_status: '00NA1' }, { gql_status: '00001' }]);
  });

  it('filters notifications by the connection, which a request overrides', async () => {
    const client = await bolt.logIn('5.6', { notifications_minimum_severity: 'OFF' });
    const statuses = async (extra: object) =>
      (await client.query('MATCH (a:Unheard), (b) RETURN a', {}, extra))
        .at(-1)![1]
        .statuses.map((status) => status.gql_status);
    expect(await statuses({})).toEqual(['02000']);
    expect(await statuses({ notifications_disabled_classifications: ['PERFORMANCE'] })).toEqual(['02000', '01N50']);
    expect(await statuses({ notifications_minimum_severity: 'WARNING' })).toEqual(['02000', '01N50']);
    expect(
      await statuses({
        notifications_minimum_severity: 'INFORMATION',
        notifications_disabled_classifications: ['UNRECOGNIZED'],
      }),
    ).toEqual(['02000', '03N90']);
  });
});

describe('bad requests', () => {
  it.each<[string, Request[]]>([
    ['PULL cannot be handled by a session in the READY', [pullAll]],
    ['COMMIT cannot be handled by a session in the READY', [['COMMIT']]],
    ['RUN cannot be handled by a session in the STREAMING', [run('RETURN 1'), run('RETURN 1')]],
    [
      'BEGIN cannot be handled by a session in the IN_TRANSACTION',
      [
        ['BEGIN', {}],
        ['BEGIN', {}],
      ],
    ],
    ['HELLO cannot be handled', [hello]],
    ['HELLO cannot be handled by a session that awaits a RESET', [run('RETURN x'), hello]],
    ['RUN cannot be handled by a session in the AUTHENTICATION', [['LOGOFF'], run('RETURN 1')]],
    ['RESET cannot be handled by a session in the AUTHENTICATION', [['LOGOFF'], ['RESET']]],
    ['LOGOFF cannot be handled by a session that awaits a RESET', [run('RETURN x'), ['LOGOFF']]],
  ])('closes the connection alone: %s', async (message, requests) => {
    const [client, other] = [await bolt.logIn(), await bolt.logIn()];
    expect((await client.ask(...requests)).at(-1)).toMatchObject([
      'FAILURE',
      { message: expect.stringContaining(message) },
    ]);
    expect(await client.reply()).toEqual(['CLOSED']);
    expect(records(await other.query('RETURN 1'))).toEqual([[1]]);
  });

  it('closes at anything but HELLO first', async () => {
    for (const bytes of [
      encode(run('RETURN 1')),
      encode(['RESET']),
      encode(['HELLO', {}]),
      frame(Buffer.from('text')),
    ]) {
      const client = await bolt.negotiate('5.8');
      client.socket.write(bytes);
      expect(names(await client.replies(2))).toBe('FAILURE CLOSED');
    }
  });

  it.each<[string, Request[]]>([
    ['RUN must have 3 fields', [['RUN', 'RETURN 1']]],
    ['0xC4 is not a PackStream marker', [run('RETURN $x', { x: new Raw([0xc4]) })]],
    ['ends in the middle of a value', [run('RETURN $x', { x: new Raw([0xd6, 0x7f, 0xff, 0xff, 0xff]) })]],
    ['bytes beyond its last field', [['BEGIN', new Raw([0xa0, 0x01])]]],
    ['A key of a map must be a string', [['BEGIN', new Raw([0xa1, 0x01, 0x01])]]],
    ['"mode"', [run('RETURN 1', {}, { mode: 'x' })]],
    ['"tx_timeout"', [['BEGIN', { tx_timeout: 'soon' }]]],
    ['"bookmarks"', [['BEGIN', { bookmarks: [1] }]]],
    ['"notifications_minimum_severity"', [['BEGIN', { notifications_minimum_severity: 'LOUD' }]]],
    ['Graph not found: nowhere', [['BEGIN', { db: 'nowhere' }]]],
    ['Impersonation', [['BEGIN', { imp_user: 'somebody' }]]],
    ['Impersonation', [['BEGIN', { imp_user: '' }]]],
    ['read access mode', [run('CREATE ()', {}, { mode: 'r' })]],
    ['"n"', [run('RETURN 1'), ['PULL', {}]]],
    ['No such statement: 7', [['BEGIN', {}], run('RETURN 1'), ['PULL', { n: 1, qid: 7 }]]],
    ['Duplicate map key', [run('RETURN $x', { x: new Raw([0xa2, 0x81, 0x61, 1, 0x81, 0x61, 2]) })]],
  ])('fails the request alone: %s', async (message, requests) => {
    const client = await bolt.logIn();
    expect((await client.ask(...requests)).at(-1)).toMatchObject([
      'FAILURE',
      { message: expect.stringContaining(message) },
    ]);
    expect(names(await client.ask(['RESET'], run('RETURN 1'), pullAll))).toBe('SUCCESS SUCCESS RECORD SUCCESS');
  });
});
