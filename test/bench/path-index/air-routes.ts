// Kelvin Lawrence's graph of airports and routes, with what a travel site would send. The advisor was not tuned on it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dice } from '../../index/support.js';
import { dataPath } from '../../support/index.js';
import { cachedFolder, type Dataset } from '../bench.js';
import { readsOf, writesOf } from './traffic.js';

function writeFiles(folder: string) {
  const read = (part: string) =>
    readFileSync(dataPath('air-routes', 'sample-data', `air-routes-latest-${part}.csv`), 'utf8');
  writeFileSync(join(folder, 'nodes.csv'), read('nodes').replace('~id,~label', 'id:ID,:LABEL'));
  writeFileSync(
    join(folder, 'edges.csv'),
    read('edges').replace('~id,~from,~to,~label', ':IGNORE,:START_ID,:END_ID,:TYPE'),
  );
}

export const airRoutes: Dataset = {
  name: 'air-routes',
  folder: () => cachedFolder('air-routes', writeFiles),
  importArguments: ['--id-type=integer', '--nodes=nodes.csv', '--relationships=edges.csv'],
  schema: ['id', 'code'].map((key) => `CREATE CONSTRAINT FOR (a:airport) REQUIRE a.${key} IS UNIQUE`),
};

const hubs = ['FRA', 'ATL', 'DXB', 'LHR'].map((code) => ({ code }));
const countries = ['US', 'DE', 'CN', 'UK'].map((country) => ({ country }));

export const airRouteReads = readsOf({
  'busiest-airports': [
    'MATCH (a:airport)-[r:route]->() RETURN a.code, count(r) AS routes, sum(r.dist) AS miles ORDER BY miles DESC, a.code LIMIT 10',
  ],
  'country-pairs': [
    `MATCH (x:country)-[:contains]->(:airport)-[r:route]->(:airport)<-[:contains]-(y:country) WHERE x <> y
    RETURN x.desc, y.desc, count(*) AS routes, avg(r.dist) AS miles ORDER BY routes DESC, x.desc, y.desc LIMIT 20`,
  ],
  'between-continents': [
    `MATCH (x:continent)-[:contains]->()-[r:route]->()<-[:contains]-(y:continent)
    RETURN x.code, y.code, count(*) AS routes, max(r.dist) AS longest ORDER BY x.code, y.code`,
  ],
  'countries-in-two-flights': [
    `MATCH (:airport {code: $code})-[:route]->()-[:route]->(b:airport)
    RETURN b.country, count(DISTINCT b) AS airports ORDER BY airports DESC, b.country LIMIT 10`,
    hubs,
  ],
  'longest-one-stop': [
    `MATCH (a:airport {code: $code})-[x:route]->(via)-[y:route]->(b) WHERE b <> a
    RETURN via.code, b.code, x.dist + y.dist AS miles ORDER BY miles DESC, via.code, b.code LIMIT 10`,
    hubs,
  ],
  'transit-hubs': [
    `MATCH (a:airport {country: $country})-[:route]->(via:airport)-[:route]->(b:airport)
    WHERE via.country <> a.country AND b.country <> a.country
    RETURN via.code, count(*) AS connections ORDER BY connections DESC, via.code LIMIT 10`,
    countries,
  ],
  'domestic-triangles': [
    `MATCH (a:airport)-[:route]->(b:airport)-[:route]->(c:airport)-[:route]->(a)
    WHERE a.country = b.country AND b.country = c.country AND a.id < b.id AND a.id < c.id
    RETURN a.country, count(*) AS triangles ORDER BY triangles DESC, a.country LIMIT 10`,
  ],
  'long-haul-round-trips': [
    `MATCH (a:airport)-[x:route]->(b)-[y:route]->(c)-[z:route]->(a) WHERE x.dist > 4000 AND y.dist > 4000 AND z.dist > 4000
    RETURN a.code, b.code, c.code, x.dist + y.dist + z.dist AS miles ORDER BY miles DESC, a.code, b.code LIMIT 10`,
  ],
  'one-way-routes': [
    `MATCH (a:airport)-[:route]->(b:airport) WHERE NOT (b)-[:route]->(a)
    RETURN a.country, count(*) AS routes ORDER BY routes DESC, a.country LIMIT 10`,
  ],
  'missing-direct-flights': [
    `MATCH (a:airport {code: $code})-[:route]->(via)-[:route]->(b:airport) WHERE a <> b AND NOT (a)-[:route]->(b)
    RETURN b.code, count(via) AS ways ORDER BY ways DESC, b.code LIMIT 10`,
    hubs,
  ],
  'high-to-low': [
    `MATCH (a:airport)-[:route]->(via:airport)-[:route]->(b:airport) WHERE a.elev > 5000 AND b.elev < 10
    RETURN via.code, count(*) AS trips ORDER BY trips DESC, via.code LIMIT 10`,
  ],
  'three-flights-away': [
    'MATCH (:airport {code: $code})-[:route*1..3]->(b:airport) RETURN b.country, count(DISTINCT b) AS airports ORDER BY b.country',
    hubs,
  ],
});

/** Routes open and close, and now and then an airport changes. The larger airports have the lower ids. */
export function airRouteWrites() {
  const random = dice(11);
  const airport = () => BigInt(1 + random.below(1 + random.below(3500)));
  const pair = '(a:airport {id: $from}), (b:airport {id: $to})';
  return writesOf(random, [
    [
      8,
      `MATCH ${pair} WHERE a <> b MERGE (a)-[r:route]->(b) SET r.dist = $miles`,
      () => ({ from: airport(), to: airport(), miles: BigInt(100 + random.below(6000)) }),
    ],
    [6, 'MATCH (:airport {id: $from})-[r:route]->() WITH r LIMIT 1 DELETE r', () => ({ from: airport() })],
    [
      4,
      'MATCH (:airport {id: $from})-[r:route]->() WITH r LIMIT 1 SET r.dist = r.dist + 1',
      () => ({ from: airport() }),
    ],
    [2, 'MATCH (a:airport {id: $id}) SET a.runways = a.runways + 1', () => ({ id: airport() })],
  ]);
}
