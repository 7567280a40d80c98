from langchain_core.documents import Document
from langchain_core.embeddings import Embeddings
from langchain_core.language_models import FakeListChatModel
from langchain_neo4j import GraphCypherQAChain, Neo4jChatMessageHistory, Neo4jGraph, Neo4jVector
from langchain_neo4j.graphs.graph_document import GraphDocument, Node, Relationship


class WordCounts(Embeddings):
    """A stand-in for an embedding model: how often each of a few words occurs."""

    def embed_query(self, text):
        return [text.count(word) + 0.1 for word in ("cat", "dog", "fish", "bird")]

    def embed_documents(self, texts):
        return [self.embed_query(text) for text in texts]


documents = [Document(text, metadata={"rank": rank})
             for rank, text in enumerate(["the cat sleeps", "a dog barks", "one fish swims"])]
store = Neo4jVector.from_documents(documents, WordCounts(), search_type="hybrid")
store.query("CALL db.awaitIndexes()")
assert store.similarity_search("dog", k=1)[0].page_content == "a dog barks"

existing = Neo4jVector.from_existing_index(WordCounts(), index_name="vector")
((nearest, score),) = existing.similarity_search_with_score("fish", k=1)
assert (nearest.page_content, nearest.metadata["rank"]) == ("one fish swims", 2) and score > 0.99
assert existing.similarity_search("fish", k=1, filter={"rank": {"$lt": 1}})[0].page_content == "the cat sleeps"
existing.add_documents([Document("some bird sings")])
assert existing.max_marginal_relevance_search("bird", k=2, fetch_k=3)[0].page_content == "some bird sings"

store.query("CREATE (:Pet {name: 'Rex', kind: 'dog'}), (:Pet {name: 'Tom', kind: 'cat'})")
pets = Neo4jVector.from_existing_graph(
    WordCounts(), index_name="pets", node_label="Pet", text_node_properties=["name", "kind"],
    embedding_node_property="embedding")
store.query("CALL db.awaitIndexes()")
assert "Tom" in pets.similarity_search("cat", k=1)[0].page_content

history = Neo4jChatMessageHistory("tour")
history.add_user_message("first")
history.add_ai_message("second")
assert [message.content for message in history.messages] == ["first", "second"]

graph = Neo4jGraph()
curie, radium = Node(id="Marie Curie", type="Person", properties={"born": 1867}), Node(id="Radium", type="Element")
discovered = Relationship(source=curie, target=radium, type="DISCOVERED", properties={"year": 1898})
extracted = [GraphDocument(nodes=[curie, radium], relationships=[discovered], source=documents[0])]
graph.add_graph_documents(extracted, include_source=True)
graph.refresh_schema()
assert "(:Person)-[:DISCOVERED]->(:Element)" in graph.schema and "born: INTEGER" in graph.schema, graph.schema

model = FakeListChatModel(responses=["MATCH (:Person)-[:DISCOVERED]->(e:Element) RETURN e.id AS id"])
chain = GraphCypherQAChain.from_llm(
    model, graph=graph, validate_cypher=True, return_direct=True, allow_dangerous_requests=True)
assert chain.invoke({"query": "What was discovered?"})["result"] == [{"id": "Radium"}]

graph.add_graph_documents(extracted, baseEntityLabel=True)
assert "Marie Curie" in Neo4jGraph(enhanced_schema=True).schema
