import asyncio
import json
import os
import sys
from pathlib import Path

from mcp import ClientSession, StdioServerParameters
from mcp.client.stdio import stdio_client


async def main():
    server = StdioServerParameters(
        command=str(Path(sys.executable).with_name("mcp-neo4j-cypher")),
        env={**os.environ, "FASTMCP_CHECK_FOR_UPDATES": "off"})
    async with stdio_client(server) as streams, ClientSession(*streams) as session:
        await session.initialize()

        async def call(tool, **arguments):
            result = await session.call_tool(tool, arguments)
            assert not result.isError, result.content
            return json.loads(result.content[0].text)

        counters = await call(
            "write_neo4j_cypher", query="CREATE (:Person {name: $name})-[:KNOWS {since: 2020}]->(:Person {name: 'David'})",
            params={"name": "Alice"})
        assert counters["nodes_created"] == 2, counters
        assert await call("read_neo4j_cypher", query="MATCH (p)-->() RETURN p.name AS name") == [{"name": "Alice"}]
        assert (await session.call_tool("read_neo4j_cypher", {"query": "MATCH (n) DETACH DELETE n"})).isError
        assert await call("read_neo4j_cypher", query="MATCH (n) RETURN count(n) AS n") == [{"n": 2}]

        schema = await call("get_neo4j_schema", sample_size=100)
        assert schema["Person"]["count"] == 2 and schema["Person"]["properties"]["name"]["type"] == "STRING", schema
        assert schema["Person"]["relationships"]["KNOWS"]["labels"] == ["Person"], schema


asyncio.run(main())
