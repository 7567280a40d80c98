import * as magpie from 'magpie';
import neo4j from 'neo4j-driver';
import { expect, test, vi } from 'vitest';
import suite from '../suite.cjs';

vi.setConfig({ testTimeout: 60_000 });
suite({ magpie, neo4j, test, expectEqual: (actual, expected) => expect(actual).toStrictEqual(expected) });
