#include "fem/components.h"

#include <string.h>

#include "base/bit_sets.h"
#include "base/memory.h"
#include "fem/element_integrals.h"

_Static_assert((int)MAX_SPECIES <= (int)MAX_COMPONENTS, "a set of species is one word");

/* Sets of the species in the bulk and on the surface. */
typedef struct {
    uint64_t fed[2 * MAX_SPECIES]; /* by array of rows: whose equations take any of them */
    uint64_t seen[MAX_SPECIES];    /* by species: whose columns its equations have */
    uint64_t stored[MAX_SPECIES];  /* the same in M */
    uint64_t unsymmetric;
    uint64_t exchanging; /* those that feel another through an outflow */
} Graph;

typedef struct {
    const Dofs *dofs;
    Graph *graph;
} Search;

static uint64_t only(int bit) {
    return (uint64_t)1 << bit;
}

/* A constraint spoils the symmetry, and so do the rows of another bulk species, as its outflow. */
static void note_equations(const Unknowns *unknowns, const Equations *equations, Graph *graph) {
    const Dofs *dofs = unknowns->dofs;
    for (int array = 0; array < row_arrays(dofs); array++) {
        const int64_t *first = equations->first + dof_array(dofs, array).first;
        for (int64_t i = first[0]; i < first[local_size(dofs, array)]; i++) {
            PetscInt unknown = equations->summands[i].unknown;
            int species = unknowns->species[unknown];
            if (unknowns->role[unknown] == ROLE_PRESCRIBED)
                continue;
            graph->fed[array] |= only(species);
            if (unknowns->role[unknown] == ROLE_CONSTRAINED ||
                (array < dofs->model->bulk_count && array != species))
                graph->unsymmetric |= only(species);
        }
    }
}

static void note_conductivities(const Kernel *kernel, Site site, Graph *graph) {
    for (int place = 0; place < place_count(kernel->dofs->model, site); place++) {
        const Terms *terms = &kernel->terms[site][place];
        for (const PlacedTerm *at = terms->items; at < terms->items + terms->count; at++)
            if (at->term.conductivity && coefficient_partial(at->term.conductivity, at->term.own))
                graph->unsymmetric |= only(at->rows.array);
    }
}

static Status note_matrices(const ElementMatrices *matrices, void *context) {
    Graph *graph = ((Search *)context)->graph;
    bool is_outflow = matrices->rows.array >= value_arrays(((Search *)context)->dofs);

    if (matrices->rows.scalar >= 0 || matrices->columns.scalar >= 0)
        return DYNBC_OK;
    if (is_outflow)
        graph->exchanging |= graph->fed[matrices->rows.array] & ~only(matrices->columns.array);
    for (uint64_t left = graph->fed[matrices->rows.array]; left; left &= left - 1) {
        graph->seen[__builtin_ctzll(left)] |= only(matrices->columns.array);
        if (matrices->rows.array == matrices->columns.array)
            graph->stored[__builtin_ctzll(left)] |= only(matrices->columns.array);
    }
    return DYNBC_OK;
}

/* A component is the species that reach the same ones. One that is driven reaches more than its
 * driver, and so comes first. Returns their number. */
static int sort_species(const Graph *graph, int count, uint8_t *component_of) {
    uint64_t reached[MAX_SPECIES];
    for (int i = 0; i < count; i++)
        reached[i] = graph->seen[i] | only(i);
    close_transitively(count, reached);
    int components = 0;
    for (int size = count; size > 0; size--) {
        for (int i = 0; i < count; i++) {
            if (__builtin_popcountll(reached[i]) != size)
                continue;
            int first = 0;
            while (reached[first] != reached[i])
                first++;
            component_of[i] = first == i ? (uint8_t)components++ : component_of[first];
        }
    }
    return components;
}

static void link_components(const Graph *graph, int count, const uint8_t *component_of,
                            Components *components) {
    uint64_t met = 0;
    components->symmetric = 0;
    for (int i = 0; i < count; i++) {
        int own = component_of[i];
        if (has_bit(met, own))
            components->symmetric &= ~only(own);
        else if (!has_bit(graph->unsymmetric, i))
            components->symmetric |= only(own);
        met |= only(own);
        for (int j = 0; j < count; j++) {
            uint64_t other = only(component_of[j]) & ~only(own);
            components->drivers[own] |= has_bit(graph->seen[i], j) ? other : 0;
            components->with_mass[own] |= has_bit(graph->stored[i], j) ? other : 0;
        }
    }
}

static void permute(int64_t count, const PetscInt *numbers, uint8_t *scratch, uint8_t *items) {
    for (int64_t i = 0; i < count; i++)
        scratch[numbers[i]] = items[i];
    memcpy(items, scratch, (size_t)count);
}

static void renumber(Unknowns *unknowns, Equations *equations, PetscInt *numbers) {
    const Dofs *dofs = unknowns->dofs;
    Layout *layout = &unknowns->layout;
    Components *components = &layout->components;
    int64_t coupled = layout->start[BLOCK_DRIVING], next[MAX_COMPONENTS] = {0};
    for (int64_t i = 0; i < coupled; i++)
        next[unknowns->component_of_species[unknowns->species[i]]]++;
    MPI_Allreduce(next, components->total, components->count, MPI_INT64_T, MPI_SUM, dofs->comm);
    for (int i = 0; i < components->count; i++) {
        components->start[i + 1] = components->start[i] + next[i];
        next[i] = components->start[i];
    }
    for (int64_t i = 0; i < layout->local; i++)
        numbers[i] =
            (PetscInt)(i < coupled ? next[unknowns->component_of_species[unknowns->species[i]]]++
                                   : i);
    for (int64_t dof = 0; dof < dof_count(dofs); dof++)
        unknowns->of_dof[dof] = numbers[unknowns->of_dof[dof]];
    for (int64_t i = 0; i < equations->first[scalar_dof(dofs, 0)]; i++)
        equations->summands[i].unknown = numbers[equations->summands[i].unknown];
    permute(coupled, numbers, components->of_unknown, unknowns->role);
    permute(coupled, numbers, components->of_unknown, unknowns->species);
    for (int64_t i = 0; i < layout->local; i++)
        components->of_unknown[i] = unknowns->component_of_species[unknowns->species[i]];
}

Status find_components(const Kernel *kernel, Unknowns *unknowns, Equations *equations) {
    const Dofs *dofs = unknowns->dofs;
    Components *components = &unknowns->layout.components;
    if (!dofs->model->has_named_species)
        return DYNBC_OK;
    Graph graph = {0};
    note_equations(unknowns, equations, &graph);
    note_conductivities(kernel, SITE_CELLS, &graph);
    note_conductivities(kernel, SITE_FACETS, &graph);
    Evaluation all = {.has_transport = true, .has_sources = true, .has_values = true};
    TRY(kernel_linearise(kernel, &all, note_matrices, &(Search){dofs, &graph}));
    MPI_Allreduce(MPI_IN_PLACE, &graph, sizeof graph / sizeof(uint64_t), MPI_UINT64_T, MPI_BOR,
                  dofs->comm);
    components->count = sort_species(&graph, value_arrays(dofs), unknowns->component_of_species);
    link_components(&graph, value_arrays(dofs), unknowns->component_of_species, components);
    unknowns->unsymmetric_species = graph.unsymmetric;
    unknowns->is_one_way =
        !graph.exchanging && __builtin_popcountll(components->symmetric) == value_arrays(dofs);
    PetscInt *numbers = NULL;
    Status status = ALLOCATE(dofs->comm, numbers, unknowns->layout.local);
    if (status == DYNBC_OK)
        renumber(unknowns, equations, numbers);
    release(numbers);
    return status;
}
