# Loads the relationships of a CSV file, and then answers each line, the name of an algorithm, with one number.
import sys

import networkit as nk
import numpy

ends = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1, usecols=(0, 1), dtype=numpy.int64)
graph = nk.Graph(int(ends.max()) + 1)
graph.addEdges((ends[:, 0].copy(), ends[:, 1].copy()))
graph.sortEdges()


def highest_rank():
    rank = nk.centrality.PageRank(graph, damp=0.85, tol=0)
    rank.maxIterations = 20
    return max(rank.run().scores())


def mean_coefficient():
    return sum(nk.centrality.LocalClusteringCoefficient(graph, turbo=True).run().scores()) / graph.numberOfNodes()


def modularity():
    return nk.community.Modularity().getQuality(nk.community.PLM(graph).run().getPartition(), graph)


answers = {
    "pageRank": highest_rank,
    "wcc": lambda: nk.components.ConnectedComponents(graph).run().numberOfComponents(),
    "localClusteringCoefficient": mean_coefficient,
    "louvain": modularity,
}
for line in sys.stdin:
    print(answers[line.strip()](), flush=True)
