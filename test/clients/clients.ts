// The clients that are tried, at pinned versions. Each program does what its client's getting-started guide does, and
// exits with 0 if every answer was right. It finds the server in NEO4J_URI, NEO4J_USERNAME and NEO4J_PASSWORD.
import { fileURLToPath } from 'node:url';
import { cypherShellCommand, type Neo4jPlugin } from '../support/index.js';
import { goProgram, javaProgram, nodeProgram, pythonProgram } from './installers.js';

export interface ClientCase {
  name: string;
  /** Installs the client if need be, and gives the command that tries it. */
  prepare: () => Promise<string[]>;
  /** What Neo4j needs to run it, in place of APOC. */
  plugin?: Neo4jPlugin;
}

const program = (name: string) => fileURLToPath(new URL(`programs/${name}`, import.meta.url));

/** By their names in `package.json`, since `npm test` runs them too. */
export const javaScriptDrivers = { '4.4.11': 'neo4j-driver-4', '5.28.3': 'neo4j-driver-5', '6.3.0': 'neo4j-driver' };

export const clients: ClientCase[] = [
  ...Object.entries(javaScriptDrivers).map(([version, packageName]) => ({
    name: `JavaScript driver ${version}`,
    prepare: async () => [process.execPath, program('javascript-driver.js'), packageName],
  })),
  ...['5.28.8', '6.4.1'].map((version) => ({
    name: `Python driver ${version}`,
    prepare: () => pythonProgram('python_driver.py', [`neo4j==${version}`]),
  })),
  {
    name: 'Go driver 5.28.4',
    prepare: () => goProgram('driver.go', 'github.com/neo4j/neo4j-go-driver/v5@v5.28.4'),
  },
  ...['5.28.15', '6.3.0'].map((version) => ({
    name: `Java driver ${version}`,
    prepare: () => javaProgram('JavaDriver.java', [`org.neo4j.driver:neo4j-java-driver:${version}`]),
  })),
  {
    name: 'cypher-shell 5.26.30',
    prepare: async () => [process.execPath, program('cypher-shell.js'), ...(await cypherShellCommand())],
  },
  {
    name: 'neomodel 6.0.1',
    prepare: () => pythonProgram('neomodel_models.py', ['neomodel==6.0.1']),
  },
  {
    name: 'graphdatascience 2.2',
    prepare: () => pythonProgram('gds_client.py', ['graphdatascience==2.2']),
    plugin: 'gds',
  },
  {
    name: '@neo4j/graphql 7.6.8 and @neo4j/introspector 4.0.1',
    prepare: () =>
      nodeProgram('graphql-library.js', [
        '@neo4j/graphql@7.6.8',
        '@neo4j/introspector@4.0.1',
        'graphql@16.15.0',
        'neo4j-driver@5.28.3',
      ]),
  },
  {
    name: 'LangChain JS (@langchain/neo4j 0.1.13)',
    prepare: () =>
      nodeProgram('langchain-stores.js', [
        '@langchain/neo4j@0.1.13',
        '@langchain/core@1.5.1',
        '@langchain/classic@1.0.41',
      ]),
  },
  {
    name: 'LangChain Python (langchain-neo4j 0.10.0)',
    prepare: () => pythonProgram('langchain_stores.py', ['langchain-neo4j==0.10.0']),
  },
  {
    name: 'LlamaIndex (llama-index-graph-stores-neo4j 0.8.0)',
    prepare: () =>
      pythonProgram('llamaindex_store.py', ['llama-index-graph-stores-neo4j==0.8.0', 'llama-index-core==0.14.26']),
  },
  {
    name: 'Graphiti 0.29.3',
    prepare: () => pythonProgram('graphiti_episodes.py', ['graphiti-core==0.29.3', 'httpx==0.28.1']),
  },
  {
    name: 'mcp-neo4j-cypher 0.6.0',
    prepare: () => pythonProgram('mcp_tools.py', ['mcp-neo4j-cypher==0.6.0']),
  },
  {
    name: 'neo4j-migrations 2.19.2',
    prepare: () =>
      javaProgram(
        'MigrationsRun.java',
        ['org.neo4j.driver:neo4j-java-driver:5.28.15', 'io.github.classgraph:classgraph:4.8.200'],
        ['eu.michael-simons.neo4j:neo4j-migrations:2.19.2'],
      ),
  },
];
