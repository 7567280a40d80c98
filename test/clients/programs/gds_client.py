import os

import pandas
from graphdatascience import GraphDataScience

login = (os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"])
gds = GraphDataScience(os.environ["NEO4J_URI"], auth=login, database="neo4j")
assert str(gds.server_version()).startswith("2.13"), gds.server_version()

# Two triangles, a to c and d to f, with a bridge from c to d.
gds.run_cypher("""
    UNWIND range(0, 5) AS i
    CREATE (n:Person {name: substring('abcdef', i, 1), age: 20 + i, taste: [i / 3 * 1.0, 1.0 + i / 100.0], lat: 50.0, lon: 8.0})
    WITH collect(n) AS people
    UNWIND [[0, 1], [1, 2], [2, 0], [2, 3], [3, 4], [4, 5], [5, 3]] AS pair
    WITH people[pair[0]] AS a, people[pair[1]] AS b
    CREATE (a)-[:KNOWS {weight: 2.0}]->(b)""")
a, c, d, f = (gds.util.find_node_id(["Person"], {"name": name}) for name in "acdf")

knows = {"KNOWS": {"orientation": "UNDIRECTED", "properties": "weight"}}
assert gds.graph.project.estimate("Person", knows).node_count == 6
G, projected = gds.graph.project.native("people", "Person", knows, node_properties=["age", "taste", "lat", "lon"])
assert (projected.node_count, G.relationship_count(), G.node_labels()) == (6, 14, ["Person"])
assert G.degree_distribution()["max"] == 3 and G.size_in_bytes() != 0

ranks = gds.page_rank.stream(G).sort_values("score", ascending=False)
assert set(ranks["nodeId"][:2]) == {c, d}, ranks
assert gds.util.as_node(int(ranks["nodeId"].iloc[0]))["name"] in "cd"
assert gds.louvain.stats(G).community_count == 2
assert gds.wcc.stats(G).component_count == 1
assert gds.triangle_count.stats(G).global_triangle_count == 2
assert len(gds.triangles(G)) == 2

node_algorithms = """page_rank article_rank eigenvector degree betweenness closeness harmonic wcc scc louvain leiden
    label_propagation triangle_count local_clustering_coefficient kcore fast_rp""".split()
for name in node_algorithms:
    algorithm, more = getattr(gds, name), {"embedding_dimension": 8} if name == "fast_rp" else {}
    assert len(algorithm.stream(G, **more)) == 6, name
    assert algorithm.stats(G, **more).compute_millis >= 0, name
    assert algorithm.mutate(G, mutate_property=name, **more).node_properties_written == 6, name
    assert algorithm.write(G, write_property=name, **more).node_properties_written == 6, name
    # The open GDS has no estimate for these two.
    if name not in ("closeness", "harmonic"):
        assert algorithm.estimate(G, **more).bytes_max > 0, name
written = gds.run_cypher("MATCH (n:Person) RETURN n.degree AS degree ORDER BY n.name")
assert list(written["degree"]) == [2, 2, 3, 3, 2, 2], written
assert gds.util.node_property(G, c, "betweenness") == 6

only_knows = {"relationship_types": ["KNOWS"]}
for name, more in [("node_similarity", only_knows), ("knn", {"node_properties": ["taste"]})]:
    algorithm, more = getattr(gds, name), {"top_k": 1, **more}
    assert len(algorithm.stream(G, **more)) == algorithm.stats(G, **more).similarity_pairs == 6, name
    assert algorithm.mutate(G, mutate_relationship_type=name, mutate_property="score", **more).relationships_written == 6
    assert algorithm.write(G, write_relationship_type=name, write_property="score", **more).relationships_written == 6
    assert algorithm.estimate(G, **more).bytes_max > 0, name

route = {"source_node": a, "relationship_weight_property": "weight", **only_knows}
searches = {
    "dijkstra": (gds.shortest_path.dijkstra, {"target_nodes": f}, 1),
    "a_star": (gds.shortest_path.a_star, {"target_node": f, "latitude_property": "lat", "longitude_property": "lon"}, 1),
    "yens": (gds.shortest_path.yens, {"target_node": f, "k": 2}, 2),
    "to_all": (gds.all_shortest_paths.dijkstra, {}, 6),
}
for name, (search, more, count) in searches.items():
    paths = search.stream(G, **route, **more)
    assert len(paths) == count and paths[paths["targetNode"] == f]["totalCost"].min() == 6, name
    assert search.mutate(G, mutate_relationship_type=name, **route, **more).relationships_written == count, name
    assert search.write(G, write_relationship_type=name, **route, **more).relationships_written == count, name
    assert search.estimate(G, **route, **more).bytes_max > 0, name
assert gds.spanning_tree.stats(G, **route).total_weight == 10
for search in (gds.bfs, gds.dfs):
    assert len(search.stream(G, source_node=a, **only_knows)["nodeIds"][0]) == 6

assert sorted(gds.graph.node_properties.stream(G, ["age"]).iloc[:, -1]) == list(range(20, 26))
assert gds.graph.node_properties.write(G, {"age": "copy"}).properties_written == 6
assert len(gds.graph.relationships.stream(G, ["KNOWS"], ["weight"])) == 14
assert gds.graph.relationships.write(G, "knn", ["score"]).relationships_written == 6
assert gds.graph.relationships.drop(G, "knn").deleted_relationships == 6
assert gds.graph.node_properties.drop(G, ["kcore"]).properties_removed == 6
young, _ = gds.graph.filter(G, "young", "n.age < 23", "r:KNOWS")
assert (young.node_count(), young.relationship_count()) == (3, 6)

queried, _ = gds.graph.project.cypher("MATCH (a)-[:KNOWS]->(b) RETURN gds.graph.project($name, a, b)", name="queried")
assert gds.graph.relationships.index_inverse(queried, ["*"]).input_relationships == 7
assert gds.scc.stats(queried).component_count == 2

nodes = pandas.DataFrame({"nodeId": [10, 20, 30, 40], "labels": ["A", "A", "B", "B"], "size": [1.0, 2.0, 3.0, 4.0]})
links = pandas.DataFrame({"sourceNodeId": [10, 20], "targetNodeId": [20, 30], "relationshipType": "R", "w": [0.5, 1.5]})
framed = gds.graph.construct("framed", nodes, links, undirected_relationship_types=["R"])
degrees = gds.degree.stream(framed, relationship_weight_property="w")
assert dict(zip(degrees["nodeId"], degrees["score"])) == {10: 0.5, 20: 2, 30: 1.5, 40: 0}, degrees
assert gds.util.node_property(framed, 40, "size") == 4

assert sorted(graph.graph_name for graph in gds.graph.list()) == ["framed", "people", "queried", "young"]
for graph in (framed, queried, young):
    graph.drop()
gds.graph.drop(G)
assert not G.exists() and gds.graph.list() == []
gds.close()
