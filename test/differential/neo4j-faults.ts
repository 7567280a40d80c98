/** Generated queries that Neo4j 5.26.30 answers wrongly, as its own answers to their parts show. */
export const neo4jFaults = [
  {
    seed: 137,
    excerpt: 'allShortestPaths((n0)-[*]-(n1)) WHERE length(v2) > 1 OPTIONAL MATCH (n0)<-[r3]-(n4)',
    fault: 'The counts are not the products of those that it gives for each OPTIONAL MATCH alone.',
  },
  {
    seed: 142,
    excerpt: 'ALL SHORTEST ()<-[:T]-{1,2}(n0:(B|C)) REMOVE n0:C',
    fault: 'It removes the label while the search still reads it, and loses a row.',
  },
  { seed: 177, excerpt: 'left(v0, v1)', fault: 'It cuts a negative length to 32 bits, which leaves 0.' },
  { seed: 188, excerpt: 'COUNT { (n0)-[r4:S|S]-(n5) }', fault: 'It counts a type that is named twice, twice.' },
  {
    seed: 232,
    excerpt: 'allShortestPaths((n0)<-[*..2]-(n1)) WHERE length(v2) > 1 OPTIONAL MATCH',
    fault: 'The second OPTIONAL MATCH misses what it finds on its own.',
  },
  {
    seed: 235,
    excerpt: 'OPTIONAL MATCH v7 = ALL SHORTEST (n0) ((n4)<-[]-(:B)-[r5:R]-()){2,}',
    fault: 'It gives a path of the first node alone for an OPTIONAL MATCH that has failed.',
  },
  {
    seed: 290,
    excerpt: 'WITH * WHERE n4 IS NOT NULL AND n12 IS NOT NULL CREATE',
    fault: 'It fails on a null node that the IS NOT NULL before has ruled out.',
  },
  {
    seed: 323,
    excerpt: 'MATCH (n0)-[:R]-(n1) DETACH DELETE n0',
    fault: 'It deletes while it still scans the relationships, and loses rows.',
  },
  { seed: 337, excerpt: 'left(v0, v1)', fault: 'As for seed 177.' },
  { seed: 365, excerpt: 'MATCH (n0)-[r1:R]->(n2) DETACH DELETE n0', fault: 'As for seed 323.' },
  { seed: 386, excerpt: 'MATCH (n0)<-[:R]-(n1) DETACH DELETE n0', fault: 'As for seed 323.' },
  { seed: 398, excerpt: 'MATCH ()-[:R]->(n0) DETACH DELETE n0', fault: 'As for seed 323.' },
  // From `--seed 70000`.
  { seed: 70065, excerpt: 'MATCH (n0)-[:R|S]-() DETACH DELETE n0', fault: 'As for seed 323.' },
  { seed: 70072, excerpt: 'MATCH ()-[:R|S]-(n0) DETACH DELETE n0', fault: 'As for seed 323.' },
  { seed: 70164, excerpt: 'MATCH (n0)-[:R]-(n1) MATCH (n1) DETACH DELETE n1', fault: 'As for seed 323.' },
  { seed: 70273, excerpt: 'MATCH ()<-[:R]-(n0) DETACH DELETE n0', fault: 'As for seed 323.' },
  ...[70098, 70153, 70291, 70292].map((seed) => ({ seed, excerpt: 'left(v0, v1)', fault: 'As for seed 177.' })),
  { seed: 70383, excerpt: '[r4:S|S]', fault: 'As for seed 188.' },
  {
    seed: 70020,
    excerpt: '{k: coalesce(r1.m, n2.m)} AS v6 ORDER BY',
    fault: 'The map is null, but not without DISTINCT and ORDER BY.',
  },
  { seed: 70100, excerpt: 'RETURN DISTINCT (n3.id + n2.i) }', fault: 'DISTINCT keeps null five times.' },
  {
    seed: 70135,
    excerpt: 'shortestPath((n0)<-[*..2]-(n1)) WHERE length(v2) > 1',
    fault: 'It loses variables that were bound before the OPTIONAL MATCH.',
  },
  { seed: 70328, excerpt: '(:(C|B))-[]-() SET n0:C', fault: 'The pattern sees the labels that its own SET adds.' },
  { seed: 70331, excerpt: 'replace(v0, v1, v2)', fault: 'It splits a surrogate pair.' },
  // From `--seed 310001`.
  { seed: 310026, excerpt: '(n)-[:R]-(x) } <> 1.5', fault: 'It finds a degree of 1 equal to 1.5.' },
  { seed: 310059, excerpt: '1.5 = COUNT {', fault: 'As for seed 310026.' },
  { seed: 310046, excerpt: '{value: -0.0}.value AS v0', fault: '-0.0 is not at least 0, although the two are equal.' },
  { seed: 470004, excerpt: 'left(v0, v1)', fault: 'As for seed 177.' },
  { seed: 810002, excerpt: '| x.i]) = 1.5', fault: 'As for seed 310026.' },
  { seed: 920004, excerpt: '1.5 <= size([(n)-[]->(x)', fault: 'As for seed 310026.' },
];
