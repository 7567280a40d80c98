// Further queries on the graph of five applications. They were written after the advisor was, and it was not tuned on them.
import { readsOf } from './traffic.js';

const each = (name: string, ...values: unknown[]) => values.map((value) => ({ [name]: value }));

export const freshApplicationReads = readsOf({
  'best-customers': [
    `MATCH (c:Customer)-[:PLACED]->(o:Order {status: 'delivered'})-[l:CONTAINS]->(p:Product)
    WITH c, sum(l.qty * p.price) AS spent, count(DISTINCT o) AS orders
    RETURN c.name, orders, round(spent, 2) AS spent ORDER BY spent DESC, c.name LIMIT 25`,
  ],
  'city-favourites': [
    `MATCH (:Customer {city: $city})-[:PLACED]->()-[:CONTAINS]->(p:Product)-[:IN_CATEGORY]->(k:Category)
    RETURN k.name AS category, count(*) AS lines ORDER BY lines DESC, category LIMIT 5`,
    each('city', 'City 0', 'City 1', 'City 3', 'City 8'),
  ],
  'daily-orders': [
    `MATCH (o:Order) WHERE o.date >= date($from) AND o.date < date($from) + duration('P30D')
    RETURN o.date AS day, o.status AS status, count(*) AS orders ORDER BY day, status`,
    each('from', '2026-02-01', '2026-05-10', '2026-08-15', '2026-11-01'),
  ],
  'sold-out-but-loved': [
    `MATCH (p:Product {inStock: false})<-[r:RATED]-(:Customer)
    WITH p, avg(r.stars) AS stars, count(*) AS ratings WHERE ratings >= 10 AND stars > 3.5
    MATCH (p)-[:MADE_BY]->(b:Brand) RETURN p.name, b.name, ratings ORDER BY ratings DESC, p.name LIMIT 20`,
  ],
  'mutual-followers': [
    `MATCH (a:Customer)-[:FOLLOWS]->(b:Customer)-[:FOLLOWS]->(a) WHERE a.id < b.id AND a.city = b.city
    RETURN a.city, count(*) AS pairs ORDER BY pairs DESC, a.city LIMIT 10`,
  ],
  'brand-age-groups': [
    `MATCH (b:Brand {name: $brand})<-[:MADE_BY]-()<-[:CONTAINS]-()<-[:PLACED]-(c:Customer)
    RETURN c.age / 10 * 10 AS decade, count(DISTINCT c) AS buyers ORDER BY decade`,
    each('brand', 'Brand 0', 'Brand 1', 'Brand 2', 'Brand 5'),
  ],
  'offshore-senders': [
    `MATCH (h:Holder)-[:OWNS]->(:Account)-[t:TRANSFER]->(to:Account) WHERE to.offshore AND t.amount > $least
    RETURN h.name, count(t) AS transfers, sum(t.amount) AS total ORDER BY total DESC, h.name LIMIT 20`,
    each('least', 100n, 1000n, 5000n, 500n),
  ],
  'largest-to-flagged': [
    `MATCH (a:Account)-[t:TRANSFER]->(b:Account) WHERE a.flagged OR b.flagged
    RETURN a.id, b.id, t.amount ORDER BY t.amount DESC, a.id, b.id LIMIT 50`,
  ],
  'shared-devices': [
    `MATCH (d:Device)<-[:USED]-(:Account)<-[:OWNS]-(h:Holder)
    WITH d, collect(DISTINCT h.country) AS countries WHERE size(countries) > 3
    RETURN d.id, size(countries) AS n ORDER BY n DESC, d.id LIMIT 20`,
  ],
  'self-transfers': [
    `MATCH (h:Holder)-[:OWNS]->(a:Account)-[t:TRANSFER]->(b:Account)<-[:OWNS]-(h)
    RETURN h.id, a.id, b.id, t.amount ORDER BY h.id, a.id, b.id, t.amount`,
  ],
  'lead-time-by-country': [
    `MATCH (k:Country)<-[:LOCATED_IN]-(s:Supplier)-[x:SUPPLIES]->(p:Part) WHERE NOT p.obsolete
    RETURN k.code, count(DISTINCT s) AS suppliers, min(x.leadDays) AS least, round(avg(x.leadDays), 3) AS mean ORDER BY k.code`,
  ],
  'risky-assemblies': [
    `MATCH (plant:Plant)-[:BUILDS]->(top:Part)-[:HAS_PART*1..2]->(p:Part)<-[:SUPPLIES]-(s:Supplier) WHERE s.risk > 0.9
    RETURN plant.name, count(DISTINCT p) AS parts ORDER BY parts DESC, plant.name LIMIT 10`,
  ],
  'obsolete-in-products': [
    `MATCH (top:Part {level: 0}) WHERE EXISTS { (top)-[:HAS_PART*]->(:Part {obsolete: true}) } RETURN count(top)`,
  ],
  'leavers-with-access': [
    `MATCH (u:User {active: false})-[:MEMBER_OF]->(g:Group)-[:CAN_READ]->(f:Folder)-[:HOLDS]->(d:Doc)
    RETURN u.name, count(DISTINCT d) AS documents ORDER BY documents DESC, u.name LIMIT 20`,
  ],
  'department-latest': [
    `MATCH (f:Folder)-[:HOLDS]->(d:Doc {dept: $dept}) WHERE NOT d.secret
    RETURN f.name, d.title ORDER BY d.modified DESC, d.id SKIP 20 LIMIT 20`,
    each('dept', 'D1', 'D7', 'D22', 'D39'),
  ],
  'group-sizes': [
    `MATCH (g:Group) OPTIONAL MATCH (g)<-[:MEMBER_OF]-(u:User) WHERE u.active
    RETURN g.name, count(u) AS members, max(u.clearance) AS highest ORDER BY members DESC, g.name LIMIT 15`,
  ],
});
