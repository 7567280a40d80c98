const { deepStrictEqual } = require('node:assert');
const { test } = require('node:test');

require('../suite.cjs')({
  magpie: require('magpie'),
  neo4j: require('neo4j-driver'),
  test,
  expectEqual: deepStrictEqual,
});
