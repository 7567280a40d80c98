import assert from 'node:assert/strict';
import { Document } from '@langchain/core/documents';
import { HumanMessage } from '@langchain/core/messages';
import {
  GraphDocument,
  Neo4jChatMessageHistory,
  Neo4jGraph,
  Neo4jVectorStore,
  Node,
  Relationship,
} from '@langchain/neo4j';

const { NEO4J_URI: url, NEO4J_USERNAME: username, NEO4J_PASSWORD: password } = process.env;
const connection = { url, username, password };

// A stand-in for an embedding model: how often each of a few words occurs.
const embed = (text) => ['cat', 'dog', 'fish', 'bird'].map((word) => text.split(word).length - 0.9);
const embeddings = { embedQuery: async (text) => embed(text), embedDocuments: async (texts) => texts.map(embed) };

const documents = ['the cat sleeps', 'a dog barks', 'one fish swims'].map(
  (pageContent, rank) => new Document({ pageContent, metadata: { rank } }),
);
const store = await Neo4jVectorStore.fromDocuments(documents, embeddings, { ...connection, searchType: 'hybrid' });
await store.query('CALL db.awaitIndexes()');
assert.equal((await store.similaritySearch('dog', 1))[0].pageContent, 'a dog barks');
await store.close();

const existing = await Neo4jVectorStore.fromExistingIndex(embeddings, { ...connection, indexName: 'vector' });
const [[nearest, score]] = await existing.similaritySearchWithScore('fish', 1);
assert.deepEqual([nearest.pageContent, nearest.metadata.rank, score > 0.99], ['one fish swims', 2, true]);
await existing.close();

const history = await Neo4jChatMessageHistory.initialize({ ...connection, sessionId: 'tour' });
for (const text of ['first', 'second']) await history.addMessage(new HumanMessage(text));
assert.deepEqual(
  (await history.getMessages()).map(({ content }) => content),
  ['first', 'second'],
);
await history.close();

const graph = await Neo4jGraph.initialize(connection);
const [source, target] = [
  new Node({ id: 'Marie Curie', type: 'Person', properties: { born: 1867 } }),
  new Node({ id: 'Radium', type: 'Element' }),
];
const relationships = [new Relationship({ source, target, type: 'DISCOVERED', properties: { year: 1898 } })];
const extracted = [new GraphDocument({ nodes: [source, target], relationships, source: documents[0] })];
await graph.addGraphDocuments(extracted, { includeSource: true });
await graph.refreshSchema();
assert.match(graph.getSchema().replaceAll(' ', ''), /\(:Person\)-\[:DISCOVERED\]->\(:Element\)/);
assert.deepEqual(await graph.query('MATCH (:Person)-[:DISCOVERED]->(e) RETURN e.id AS id'), [{ id: 'Radium' }]);
await graph.addGraphDocuments(extracted, { baseEntityLabel: true });
await graph.close();

const enhanced = await Neo4jGraph.initialize({ ...connection, enhancedSchema: true });
assert.match(enhanced.getSchema(), /Marie Curie/);
await enhanced.close();
