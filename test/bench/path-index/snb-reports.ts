// Reports that group and rank, as a dashboard over the social network would send them.
import { readsOf } from './traffic.js';

const countries = ['India', 'China', 'Germany', 'Brazil'];
const months = [1293840000000n, 1309478400000n, 1325376000000n, 1335830400000n];

export const snbReports = readsOf({
  'top-tags': [
    `MATCH (t:Tag)<-[:HAS_TAG]-(m:Message) RETURN t.name, count(m) AS messages ORDER BY messages DESC, t.name LIMIT 20`,
  ],
  'tags-of-country': [
    `MATCH (:Country {name: $country})<-[:IS_LOCATED_IN]-(m:Message)-[:HAS_TAG]->(t:Tag)
    RETURN t.name, count(*) AS messages ORDER BY messages DESC, t.name LIMIT 10`,
    countries.map((country) => ({ country })),
  ],
  'most-liked-authors': [
    `MATCH (p:Person)<-[:HAS_CREATOR]-(:Message)<-[:LIKES]-(:Person)
    RETURN p.id, p.firstName, count(*) AS likes ORDER BY likes DESC, p.id LIMIT 20`,
  ],
  'busiest-forums': [
    `MATCH (f:Forum)-[:CONTAINER_OF]->(:Post)<-[:REPLY_OF]-(c:Comment)
    RETURN f.id, f.title, count(c) AS replies, max(c.creationDate) AS latest ORDER BY replies DESC, f.id LIMIT 20`,
  ],
  'length-by-browser': [
    `MATCH (m:Message)-[:HAS_CREATOR]->(p:Person)
    RETURN m.browserUsed, p.gender, count(*) AS messages, avg(m.length) AS length ORDER BY messages DESC, m.browserUsed, p.gender`,
  ],
  'forums-of-country': [
    `MATCH (:Country {name: $country})<-[:IS_PART_OF]-(:City)<-[:IS_LOCATED_IN]-(p:Person)<-[:HAS_MEMBER]-(f:Forum)
    RETURN f.id, f.title, count(p) AS members ORDER BY members DESC, f.id LIMIT 20`,
    countries.map((country) => ({ country })),
  ],
  'classes-by-authors': [
    `MATCH (k:TagClass)<-[:HAS_TYPE]-(:Tag)<-[:HAS_TAG]-(:Post)-[:HAS_CREATOR]->(p:Person)
    RETURN k.name, count(DISTINCT p) AS authors ORDER BY authors DESC, k.name LIMIT 10`,
  ],
  'posters-since': [
    `MATCH (p:Person)<-[:HAS_CREATOR]-(post:Post) WHERE post.creationDate >= $since
    RETURN p.id, count(post) AS posts ORDER BY posts DESC, p.id LIMIT 20`,
    months.map((since) => ({ since })),
  ],
  'who-answers-whom': [
    `MATCH (a:Person)<-[:HAS_CREATOR]-(:Comment)-[:REPLY_OF]->(:Message)-[:HAS_CREATOR]->(b:Person) WHERE a <> b
    RETURN a.id, b.id, count(*) AS replies ORDER BY replies DESC, a.id, b.id LIMIT 20`,
  ],
  'unanswered-by-language': [
    `MATCH (post:Post) WHERE post.language IS NOT NULL AND NOT EXISTS { (post)<-[:REPLY_OF]-() }
    RETURN post.language, count(*) AS posts ORDER BY posts DESC, post.language`,
  ],
  'friends-across-borders': [
    `MATCH (a:Country)<-[:IS_PART_OF]-(:City)<-[:IS_LOCATED_IN]-(:Person)-[:KNOWS]-(:Person)-[:IS_LOCATED_IN]->(:City)
      -[:IS_PART_OF]->(b:Country) WHERE a.name < b.name
    RETURN a.name, b.name, count(*) AS friendships ORDER BY friendships DESC, a.name, b.name LIMIT 20`,
  ],
  'messages-by-month': [
    `MATCH (m:Message)-[:IS_LOCATED_IN]->(:Country {name: $country})
    WITH datetime({epochMillis: m.creationDate}) AS at, m
    RETURN at.year AS year, at.month AS month, count(*) AS messages, sum(m.length) AS letters ORDER BY year, month`,
    countries.map((country) => ({ country })),
  ],
});
