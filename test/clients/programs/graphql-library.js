import assert from 'node:assert/strict';
import { Neo4jGraphQL } from '@neo4j/graphql';
import { toGraphQLTypeDefs } from '@neo4j/introspector';
import { graphql } from 'graphql';
import neo4j from 'neo4j-driver';

const { NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD } = process.env;
const driver = neo4j.driver(NEO4J_URI, neo4j.auth.basic(NEO4J_USERNAME, NEO4J_PASSWORD));

const typeDefs = `
  type Movie @node @fulltext(indexes: [{ indexName: "titles", queryName: "searchMovies", fields: ["title"] }]) {
    id: ID! @id
    title: String!
    released: Int
    premiere: DateTime
    actors: [Actor!]! @relationship(type: "ACTED_IN", direction: IN, properties: "ActedIn")
    castSize: Int @cypher(statement: "RETURN COUNT { (this)<-[:ACTED_IN]-() } AS size", columnName: "size")
  }
  type Actor @node {
    name: String!
    movies: [Movie!]! @relationship(type: "ACTED_IN", direction: OUT, properties: "ActedIn")
  }
  type ActedIn @relationshipProperties { roles: [String!] }
  type Secret @node @authorization(validate: [{ where: { node: { owner: { eq: "$jwt.sub" } } } }]) { owner: String }`;

await driver.executeQuery('CREATE FULLTEXT INDEX titles FOR (m:Movie) ON EACH [m.title]');
await driver.executeQuery('CALL db.awaitIndexes()');
const library = new Neo4jGraphQL({ typeDefs, driver, features: { authorization: { key: 'unused' } } });
const schema = await library.getSchema();
await library.assertIndexesAndConstraints();

const execute = (source) => graphql({ schema, source, contextValue: { jwt: { sub: 'me' } } });
async function check(source, expected) {
  const { data, errors } = await execute(source);
  assert.equal(errors, undefined);
  assert.deepEqual(JSON.parse(JSON.stringify(Object.values(data)[0])), expected);
}

await check(
  `mutation { createMovies(input: [
    { title: "Forrest Gump", released: 1994, premiere: "1994-06-23T19:00:00Z",
      actors: { create: [{ node: { name: "Tom Hanks" }, edge: { roles: ["Forrest"] } }] } },
    { title: "Cast Away", released: 2000 }
  ]) { info { nodesCreated relationshipsCreated } movies { title } } }`,
  { info: { nodesCreated: 3, relationshipsCreated: 1 }, movies: [{ title: 'Forrest Gump' }, { title: 'Cast Away' }] },
);
await check(
  `mutation { updateMovies(where: { title: { eq: "Cast Away" } }, update: { released: { set: 2001 },
    actors: [{ connect: [{ where: { node: { name: { eq: "Tom Hanks" } } }, edge: { roles: ["Chuck"] } }] }] })
    { movies { released castSize } } }`,
  { movies: [{ released: 2001, castSize: 1 }] },
);
await check(
  `{ actors(where: { movies: { some: { released: { lt: 2000 } } } }) { name movies(sort: [{ title: ASC }], limit: 1) { title } } }`,
  [{ name: 'Tom Hanks', movies: [{ title: 'Cast Away' }] }],
);
await check(
  `{ moviesConnection(first: 1, sort: [{ released: ASC }]) { totalCount aggregate { node { released { max } } }
    edges { node { actorsConnection { edges { properties { roles } } } } } } }`,
  {
    totalCount: 2,
    aggregate: { node: { released: { max: 2001 } } },
    edges: [{ node: { actorsConnection: { edges: [{ properties: { roles: ['Forrest'] } }] } } }],
  },
);
await check(`{ searchMovies(phrase: "gump") { edges { node { title } } } }`, {
  edges: [{ node: { title: 'Forrest Gump' } }],
});

const introspected = await toGraphQLTypeDefs(() => driver.session({ defaultAccessMode: neo4j.session.READ }));
for (const part of ['type Movie', 'released: BigInt!', 'premiere: DateTime', 'roles: [String]!', '"ACTED_IN"']) {
  assert.ok(introspected.includes(part), `${part} is not in ${introspected}`);
}

await library.checkNeo4jCompat();
await check(`{ movies(where: { released: { eq: 1994 } }) { premiere } }`, [{ premiere: '1994-06-23T19:00:00.000Z' }]);
await driver.executeQuery("CREATE (:Secret {owner: 'somebody else'})");
assert.equal((await execute('{ secrets { owner } }')).errors[0].message, 'Forbidden');
await check(`mutation { deleteMovies(delete: { actors: [{}] }) { nodesDeleted relationshipsDeleted } }`, {
  nodesDeleted: 3,
  relationshipsDeleted: 2,
});
await driver.close();
