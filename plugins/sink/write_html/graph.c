/* The nodes that ran, from the lists among the table's attributes. */
#include "page.h"

#include <eccflow/draw/graph.h>

ecc_status write_graph(const ecc_study *study, FILE *out) {
    const ecc_field *names = ecc_find_attribute(study->table, ECC_ATTR_NODE_NAME);
    const ecc_field *stages = ecc_find_attribute(study->table, ECC_ATTR_NODE_STAGES);
    const ecc_field *runs = ecc_find_attribute(study->table, ECC_ATTR_NODE_RUNS);
    const ecc_field *seconds = ecc_find_attribute(study->table, ECC_ATTR_NODE_SECONDS);
    const ecc_field *from = ecc_find_attribute(study->table, ECC_ATTR_EDGE_FROM);
    const ecc_field *to = ecc_find_attribute(study->table, ECC_ATTR_EDGE_TO);
    if (!names || !stages || !runs || !seconds || !from || !to || !names->count)
        return ECC_OK;
    const ecc_graph ran = {ECC_SCRATCH(study->call, ecc_graph_box, names->count),
                           ECC_SCRATCH(study->call, ecc_graph_arrow, from->count), names->count, from->count};
    if (!ran.boxes || !ran.arrows)
        return ECC_FAILED;
    for (size_t b = 0; b < ran.box_count; b++)
        ran.boxes[b] = (ecc_graph_box){names->texts[b], stages->texts[b], runs->numbers[b], seconds->numbers[b], true};
    for (size_t a = 0; a < ran.arrow_count; a++)
        ran.arrows[a] = (ecc_graph_arrow){(size_t)from->numbers[a], (size_t)to->numbers[a], .inputs = ""};
    fputs("<details id=\"graph\"><summary>The graph that ran</summary>\n<p class=\"note\">Each node with its stage, "
          "how often it ran, and "
          "its processor time in all. Methods share a node as long as its inputs and options are equal.</p>\n",
          out);
    if (!ecc_write_graph_svg(&ran, out))
        return ecc_fail_as(study->call, ECC_KIND_OUT_OF_MEMORY, "out of memory when drawing the graph");
    fputs("</details>\n", out);
    return ECC_OK;
}
