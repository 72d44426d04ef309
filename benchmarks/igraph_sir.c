/* Times igraph's SIR routine on an edge list.
 * Usage: igraph_sir EDGES NODES RUNS BETA GAMMA. Prints infections and CPU seconds. */
#include <igraph.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(int argc, char **argv) {
    FILE *edges = argc == 6 ? fopen(argv[1], "r") : NULL;
    if (!edges) {
        fputs("usage: igraph_sir EDGES NODES RUNS BETA GAMMA\n", stderr);
        return 2;
    }
    long nodes = atol(argv[2]), runs = atol(argv[3]), infections = 0;
    igraph_t graph;
    igraph_read_graph_edgelist(&graph, edges, nodes, IGRAPH_UNDIRECTED);
    igraph_rng_seed(igraph_rng_default(), 1);
    igraph_vector_ptr_t results;
    igraph_vector_ptr_init(&results, 0);

    clock_t start = clock();
    igraph_sir(&graph, atof(argv[4]), atof(argv[5]), runs, &results);
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;

    for (long run = 0; run < runs; run++) {
        igraph_sir_t *result = VECTOR(results)[run];
        infections += nodes - igraph_vector_int_tail(&result->no_s);
    }
    printf("%ld %f\n", infections, seconds);
    return 0;
}
