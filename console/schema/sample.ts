// A small graph for an empty database. Its reserves and sightings are made up, by arithmetic and not by chance.

export const sampleStatement = `// Birds, what they eat, where they live, and where they were seen
FOREACH (bird IN [
  ['Magpie', 'Crows', ['Insects', 'Seeds', 'Berries'], ['Farmland', 'Woodland']],
  ['Jay', 'Crows', ['Acorns', 'Insects'], ['Woodland']],
  ['Rook', 'Crows', ['Worms', 'Seeds'], ['Farmland']],
  ['Robin', 'Chats', ['Worms', 'Insects'], ['Woodland']],
  ['Stonechat', 'Chats', ['Insects'], ['Heath', 'Coast']],
  ['Goldfinch', 'Finches', ['Seeds'], ['Farmland']],
  ['Linnet', 'Finches', ['Seeds'], ['Heath', 'Farmland']],
  ['Bullfinch', 'Finches', ['Seeds', 'Berries'], ['Woodland']],
  ['Curlew', 'Waders', ['Worms', 'Shellfish'], ['Coast', 'Heath']],
  ['Snipe', 'Waders', ['Worms', 'Insects'], ['Wetland']],
  ['Bittern', 'Herons', ['Fish'], ['Wetland']],
  ['Little egret', 'Herons', ['Fish'], ['Wetland', 'Coast']]
] |
  CREATE (b:Bird {name: bird[0]})
  MERGE (family:Family {name: bird[1]})
  CREATE (b)-[:IN_FAMILY]->(family)
  FOREACH (name IN bird[2] | MERGE (food:Food {name: name}) CREATE (b)-[:EATS]->(food))
  FOREACH (name IN bird[3] | MERGE (habitat:Habitat {name: name}) CREATE (b)-[:LIVES_IN]->(habitat)))
WITH ['Alder Fen', 'Gull Point', 'High Moor', 'Long Acre', 'Oak Hollow', 'Reed Mere'] AS names,
  ['Wetland', 'Coast', 'Heath', 'Farmland', 'Woodland'] AS habitats
UNWIND range(0, 5) AS i
CREATE (reserve:Reserve {name: names[i], hectares: 40 + 35 * i})
WITH i, reserve, habitats
MATCH (habitat:Habitat) WHERE habitat.name IN [habitats[i % 5], habitats[(i + 3) % 5]]
CREATE (reserve)-[:HAS]->(habitat)
WITH i, reserve, habitat
MATCH (bird:Bird)-[:LIVES_IN]->(habitat)
UNWIND range(1, 60 * size(bird.name) + 25 * i) AS n
CREATE (bird)<-[:OF]-(:Sighting {day: date('2024-01-01') + duration({days: n * 37 % 366}), birds: 1 + n % 7})-[:AT]->(reserve)`;

export const sampleQuery = 'MATCH p = (:Bird)-[:EATS|LIVES_IN|IN_FAMILY]->() RETURN p';
