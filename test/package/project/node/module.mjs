import { deepStrictEqual } from 'node:assert';
import { test } from 'node:test';
import * as magpie from 'magpie';
import neo4j from 'neo4j-driver';
import suite from '../suite.cjs';

suite({ magpie, neo4j, test, expectEqual: deepStrictEqual });
