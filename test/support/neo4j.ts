// A real Neo4j Community, fetched with Maven into a cache outside the checkout. `npm test` never needs it.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { captureOutput, ServerProcess } from './magpie.js';
import { freePort, mustRun, scratchFolder, spawnChild } from './process.js';

const releases = {
  '5.26.30': { java: 17, main: 'org.neo4j.server.CommunityEntryPoint' },
  '2026.08.1': { java: 21, main: 'org.neo4j.server.Neo4jCommunity' },
};
export type Neo4jVersion = keyof typeof releases;
export const neo4jVersion = '5.26.30';

export function peerCache(...parts: string[]) {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'magpie-peers', ...parts);
}

function findJava(versionMin: number) {
  const installed = existsSync('/usr/lib/jvm') ? readdirSync('/usr/lib/jvm').map((name) => `/usr/lib/jvm/${name}`) : [];
  const homes = [process.env.JAVA_HOME ?? [], installed].flat();
  for (const java of ['java', ...homes.map((home) => join(home, 'bin', 'java'))]) {
    const version = /version "(\d+)/.exec(spawnSync(java, ['-version'], { encoding: 'utf8' }).stderr ?? '');
    if (version && Number(version[1]) >= versionMin) return java;
  }
  throw new Error(`This Neo4j needs Java ${versionMin} or later: install it, or set JAVA_HOME.`);
}

/** Each plug-in's artifacts, as `group:id:version`. They run inside Neo4j 5.26. */
const plugins = {
  // APOC opens no file without the last three, which its own list of dependencies lacks.
  apoc: [
    'org.neo4j.procedure:apoc-core:5.26.19',
    'org.neo4j.procedure:apoc-common:5.26.19',
    'com.fasterxml.woodstox:woodstox-core:5.4.0',
    'org.apache.commons:commons-collections4:4.4',
    'org.apache.hadoop.thirdparty:hadoop-shaded-guava:1.3.0',
  ],
  gds: ['proc', 'proc-sysinfo', 'open-write-services', 'opengds-extension'].map((id) => `org.neo4j.gds:${id}:2.13.9`),
};
export type Neo4jPlugin = keyof typeof plugins;

/** Gives the folder that holds the artifacts' jars and those of their dependencies. */
async function fetchJars(name: string, artifacts: string[]) {
  const folder = peerCache(name);
  if (!existsSync(join(folder, 'lib'))) {
    console.error(`Fetching ${name} with Maven into ${folder}`);
    mkdirSync(folder, { recursive: true });
    const coordinates = (artifact: string) => {
      const [group, id, version] = artifact.split(':');
      return `<groupId>${group}</groupId><artifactId>${id}</artifactId><version>${version}</version>`;
    };
    const dependencies = artifacts.map((artifact) => `<dependency>${coordinates(artifact)}</dependency>`).join('');
    const project = `<modelVersion>4.0.0</modelVersion>${coordinates('peer:peer:1')}`;
    writeFileSync(join(folder, 'pom.xml'), `<project>${project}<dependencies>${dependencies}</dependencies></project>`);
    await mustRun('mvn', ['-q', 'dependency:copy-dependencies', '-DoutputDirectory=partial'], { cwd: folder });
    renameSync(join(folder, 'partial'), join(folder, 'lib'));
  }
  return join(folder, 'lib');
}

function fetchArtifact(artifact: string, version: string, plugin?: Neo4jPlugin) {
  const main = `org.neo4j:${artifact}:${version}`;
  if (plugin === undefined) return fetchJars(`${artifact}-${version}`, [main]);
  return fetchJars(`${artifact}-${version}-${plugin}`, [main, ...plugins[plugin]]);
}

async function javaCommand(artifact: string, version: Neo4jVersion, main: string, plugin?: Neo4jPlugin) {
  const opens = ['java.nio', 'java.io', 'sun.nio.ch'].map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`);
  const classPath = join(await fetchArtifact(artifact, version, plugin), '*');
  return [findJava(releases[version].java), '-Xmx6g', ...opens, '-cp', classPath, main];
}

/** Neo4j looks for procedures only in its `plugins` folder, which gets the jars that plain Neo4j lacks. */
async function installPlugin(home: string, plugin: Neo4jPlugin) {
  const plain = new Set(readdirSync(await fetchArtifact('neo4j', neo4jVersion)));
  const jars = await fetchArtifact('neo4j', neo4jVersion, plugin);
  mkdirSync(join(home, 'plugins'), { recursive: true });
  for (const jar of readdirSync(jars).filter((name) => !plain.has(name))) {
    copyFileSync(join(jars, jar), join(home, 'plugins', jar));
  }
  return { 'dbms.security.procedures.unrestricted': `${plugin}.*` };
}

/** The command and first arguments that start cypher-shell. */
export function cypherShellCommand() {
  return javaCommand('cypher-shell', neo4jVersion, 'org.neo4j.shell.Main');
}

function configure(home: string, settings: Record<string, string>) {
  const all = {
    'dbms.security.auth_enabled': 'false',
    'dbms.usage_report.enabled': 'false',
    'server.default_listen_address': '127.0.0.1',
    'server.http.enabled': 'false',
    'server.memory.pagecache.size': '2g',
    'db.tx_log.preallocate': 'false',
    'server.directories.import': 'import',
    ...settings,
  };
  mkdirSync(join(home, 'conf'), { recursive: true });
  const lines = Object.entries(all).map(([name, value]) => `${name}=${value}\n`);
  writeFileSync(join(home, 'conf', 'neo4j.conf'), lines.filter((line) => !line.startsWith('apoc.')).join(''));
  writeFileSync(join(home, 'conf', 'apoc.conf'), lines.filter((line) => line.startsWith('apoc.')).join(''));
}

/** `neo4j-admin database import full ARGS`, run in `cwd`, into the Neo4j home folder `home`. */
export async function importIntoNeo4j(home: string, args: string[], cwd: string) {
  configure(home, {});
  const [java, ...flags] = await javaCommand('neo4j', neo4jVersion, 'org.neo4j.cli.AdminTool');
  const command = ['database', 'import', 'full', 'neo4j', `--report-file=${join(home, 'import.report')}`];
  await mustRun(java, [...flags, ...command, ...args], {
    cwd,
    env: { NEO4J_HOME: home, NEO4J_CONF: join(home, 'conf') },
  });
}

export interface Neo4jOptions {
  version?: Neo4jVersion;
  /** Neo4j's home folder; an empty scratch folder by default. */
  home?: string;
  /** Those of `neo4j.conf` and of `apoc.conf`. */
  settings?: Record<string, string>;
  plugin?: Neo4jPlugin;
}

/** Starts Neo4j on a free loopback port and waits, about ten seconds, for its first answer. */
export async function startNeo4j(options: Neo4jOptions = {}) {
  const { version = neo4jVersion, home = scratchFolder(), plugin } = options;
  const settings = { ...(plugin && (await installPlugin(home, plugin))), ...options.settings };
  const address = `127.0.0.1:${await freePort()}`;
  configure(home, { 'server.bolt.listen_address': address, 'server.bolt.advertised_address': address, ...settings });
  const [java, ...flags] = await javaCommand('neo4j', version, releases[version].main, plugin);
  const child = spawnChild(java, [...flags, `--home-dir=${home}`, `--config-dir=${join(home, 'conf')}`], {
    env: { ...process.env, NEO4J_CONF: join(home, 'conf') },
  });
  const server = new ServerProcess(`bolt://${address}`, child, captureOutput(child));
  for (const deadline = Date.now() + 300_000; Date.now() < deadline && child.exitCode === null; await setTimeout(50)) {
    if (await server.run('RETURN 1').catch(() => null)) return server;
  }
  await server.kill();
  throw new Error(`Neo4j ${version} did not start:\n${server.output()}`);
}
