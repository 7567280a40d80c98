import os

from llama_index.core import PropertyGraphIndex
from llama_index.core.embeddings import BaseEmbedding
from llama_index.core.graph_stores.types import ChunkNode, EntityNode, Relation
from llama_index.core.indices.property_graph import VectorContextRetriever
from llama_index.core.llms import MockLLM
from llama_index.core.vector_stores.types import VectorStoreQuery
from llama_index.graph_stores.neo4j import Neo4jPropertyGraphStore


def embed(text):
    return [text.lower().count(word) + 0.1 for word in ("curie", "radium", "paris")]


class WordCounts(BaseEmbedding):
    """A stand-in for an embedding model: how often each of a few words occurs."""

    def _get_text_embedding(self, text):
        return embed(text)

    def _get_query_embedding(self, query):
        return embed(query)

    async def _aget_query_embedding(self, query):
        return embed(query)


def connect(**options):
    return Neo4jPropertyGraphStore(
        os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"], os.environ["NEO4J_URI"], **options)


def entity(name, label, **properties):
    return EntityNode(name=name, label=label, properties=properties, embedding=embed(name))


store = connect()
chunk = ChunkNode(text="Marie Curie discovered radium in Paris.", id_="chunk-1")
curie = entity("Marie Curie", "PERSON", born=1867, triplet_source_id=chunk.id)
radium, paris = entity("Radium", "ELEMENT", symbol="Ra"), entity("Paris", "CITY")
store.upsert_nodes([chunk, curie, radium, paris])
discovered = Relation(label="DISCOVERED", source_id=curie.id, target_id=radium.id, properties={"year": 1898})
store.upsert_relations([discovered, discovered, Relation(label="LIVED_IN", source_id=curie.id, target_id=paris.id)])

(found,) = store.get(properties={"born": 1867})
assert (found.name, found.properties["born"]) == ("Marie Curie", 1867), found
triplets = [(start.name, relation.label, end.name) for start, relation, end in store.get_triplets(relation_names=["DISCOVERED"])]
assert set(triplets) == {("Marie Curie", "DISCOVERED", "Radium")}, triplets
assert {relation.label for _, relation, _ in store.get_rel_map([radium], depth=2)} == {"DISCOVERED", "LIVED_IN"}

store.structured_query("CALL db.awaitIndexes()")
(nearest,), _ = store.vector_query(VectorStoreQuery(query_embedding=embed("radium"), similarity_top_k=1))
assert nearest.name == "Radium", nearest

schema = store.get_schema(refresh=True)
assert {"start": "PERSON", "type": "DISCOVERED", "end": "ELEMENT"} in schema["relationships"], schema
assert "born: INTEGER" in store.get_schema_str() and "year: INTEGER" in store.get_schema_str(), store.get_schema_str()
assert "Ra" in connect(enhanced_schema=True).get_schema_str()

index = PropertyGraphIndex.from_existing(store, llm=MockLLM(), embed_model=WordCounts())
nearby = VectorContextRetriever(store, embed_model=WordCounts(), similarity_top_k=1, include_text=False)
texts = [hit.text for hit in index.as_retriever(sub_retrievers=[nearby]).retrieve("Paris")]
assert any("LIVED_IN" in text for text in texts), texts

store.delete(entity_names=["Paris"])
assert store.get(ids=[paris.id]) == []
store.close()
