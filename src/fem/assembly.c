/* Whatever cancels in a sum of dofs cancels in the weights, before it can multiply an entry. So the
 * h of a tight film reaches the difference across it, and no other row or column. */
#include "fem/assembly.h"

/* The rows or the columns of an element's entries. Each is one node's, times a weight. */
typedef struct {
    int count;
    PetscInt unknown[MAX_ENTRIES_A_SIDE];
    double weight[MAX_ENTRIES_A_SIDE];
    int node[MAX_ENTRIES_A_SIDE];
} Side;

static void append(Side *side, int node, Summand summand) {
    side->unknown[side->count] = summand.unknown;
    side->weight[side->count] = summand.weight;
    side->node[side->count++] = node;
}

static int add_value(const Unknowns *unknowns, int64_t dof, double sign, Summand *list, int count) {
    PetscInt unknown = unknowns->of_dof[dof], base = unknowns->base[unknown];
    count = merge_summand(list, count, (Summand){unknown, sign});
    return base < 0 ? count : merge_summand(list, count, (Summand){base, sign});
}

static void list_columns(const Unknowns *unknowns, const ElementMatrices *matrices, int element,
                         Range nodes, Side *columns) {
    const Batch *batch = matrices->batch;
    columns->count = 0;
    for (int node = (int)nodes.first; node < nodes.first + nodes.count; node++) {
        PetscInt point = batch->points[node * batch->width + element];
        Summand list[4];
        int count = add_value(unknowns, dof_at(&matrices->columns, point), 1, list, 0);
        if (matrices->minus_columns)
            count = add_value(unknowns, dof_at(matrices->minus_columns, point), -1, list, count);
        for (int i = 0; i < count; i++)
            append(columns, node, list[i]);
    }
}

static Status add_entries(const ElementMatrices *matrices, int element, const Side *rows,
                          const Side *columns, Pencil *pencil) {
    double mass[MAX_ENTRIES_A_SIDE * MAX_ENTRIES_A_SIDE];
    double jacobian[MAX_ENTRIES_A_SIDE * MAX_ENTRIES_A_SIDE];
    Entries entries = {rows->count, columns->count, rows->unknown, columns->unknown, NULL, NULL};
    if (!pencil->has_pattern)
        return pencil->ops->add(pencil, &entries);
    for (int i = 0, k = 0; i < rows->count; i++) {
        for (int j = 0; j < columns->count; j++, k++) {
            int at = (rows->node[i] * matrices->reference->node_count + columns->node[j]) *
                         matrices->batch->width +
                     element;
            double weight = rows->weight[i] * columns->weight[j];
            mass[k] = matrices->mass ? weight * matrices->mass[at] : 0;
            jacobian[k] = weight * ((matrices->source ? matrices->source[at] : 0) +
                                    (matrices->flux ? matrices->flux[at] : 0));
        }
    }
    entries.mass = mass;
    entries.jacobian = jacobian;
    return pencil->ops->add(pencil, &entries);
}

static Status assemble_nodes(const Equations *equations, const ElementMatrices *matrices,
                             int element, Range nodes, const Side *columns, Pencil *pencil) {
    const Batch *batch = matrices->batch;
    Side rows;
    rows.count = 0;
    for (int node = (int)nodes.first; node < nodes.first + nodes.count; node++) {
        int64_t row = dof_at(&matrices->rows, batch->points[node * batch->width + element]);
        for (int64_t i = equations->first[row]; i < equations->first[row + 1]; i++) {
            if (pencil->layout->block[equations->summands[i].unknown] == BLOCK_PRESCRIBED)
                continue;
            if (rows.count == MAX_ENTRIES_A_SIDE) { /* an outflow may feed many species */
                TRY(add_entries(matrices, element, &rows, columns, pencil));
                rows.count = 0;
            }
            append(&rows, node, equations->summands[i]);
        }
    }
    return add_entries(matrices, element, &rows, columns, pencil);
}

Status assemble(const Unknowns *unknowns, const Equations *equations,
                const ElementMatrices *matrices, Pencil *pencil) {
    _Static_assert(4 * MAX_ELEMENT_NODES <= MAX_ENTRIES_A_SIDE, "the columns fit");
    int count = matrices->reference->node_count, together = matrices->is_diagonal ? 1 : count;
    for (int element = 0; element < matrices->batch->count; element++) {
        for (Range nodes = {0, together}; nodes.first < count; nodes.first += together) {
            Side columns;
            list_columns(unknowns, matrices, element, nodes, &columns);
            TRY(assemble_nodes(equations, matrices, element, nodes, &columns, pencil));
        }
    }
    return DYNBC_OK;
}
