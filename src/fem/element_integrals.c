#include "fem/element_integrals.h"

#include "base/simd.h"
#include "fem/kernel_walk.h"

/* ---- Residuals ---- */

/* The rows of a flux add up to 0 in each element, so a constant may be taken from the test
 * function. That leaves no rounding where it is constant. Rows that it does not test may be NaN. */
static double weigh(const Cursor *cursor, const double *test, const double *source,
                    const double *flux) {
    const Batch *batch = cursor->batch;
    double sum = 0;
    for (int e = 0; e < batch->count; e++) {
        double first = test[batch->points[e]], of_element = 0;
        for (int i = e; i < cursor->reference->node_count * batch->width; i += batch->width) {
            double weight = test[batch->points[i]];
            if (source && weight != 0)
                of_element += weight * source[i];
            if (flux && weight != first)
                of_element += (weight - first) * flux[i];
        }
        sum += of_element;
    }
    return sum;
}

VECTORIZED static void add_to_rows(const Cursor *cursor, const Integrands *tested, double *sum,
                                   double *rows) {
    const Batch *batch = cursor->batch;
    const double *source = tested->source, *flux = tested->flux, *storage = tested->storage;
#pragma omp simd
    for (int i = 0; i < cursor->reference->node_count * batch->width; i++)
        sum[i] = (source ? source[i] : 0) + (flux ? flux[i] : 0) - (storage ? storage[i] : 0);
    for (int node = 0; node < cursor->reference->node_count; node++)
        for (int e = 0, i = node * batch->width; e < batch->count; e++, i++)
            rows[batch->points[i]] += sum[i];
}

static void add_term(const Walk *walk, Tests tests, double *rows) {
    const Cursor *cursor = &walk->cursor;
    const Workspace *work = cursor->work;
    const ReferenceElement *reference = cursor->reference;
    const Term *term = &walk->term;
    bool diffuses = term->conductivity && reference->dim > 0;
    Integrands at_points = weak_form(
        term, &cursor->points,
        term->capacity ? cursor_interpolate(cursor, term->own, walk->at->rates, work->at_points)
                       : NULL,
        diffuses ? cursor_gradient(cursor, term->own) : NULL);
    int64_t size = (int64_t)reference->node_count * cursor->batch->width;
    Integrands tested = {
        .storage = cursor_test(cursor, &reference->test_values, at_points.storage, work->element),
        .source =
            cursor_test(cursor, &reference->test_values, at_points.source, work->element + size),
        .flux = cursor_test(cursor, &reference->test_gradients, at_points.flux,
                            work->element + 2 * size)};
    const DofMap *map = &walk->placed->rows;
    add_to_rows(cursor, &tested, work->nodal, rows + dof_at(map, 0));
    for (int i = 0; i < tests.count; i++) {
        const double *test = tests.sums[i].parts[map->array].test;
        if (test)
            tests.totals[i] += weigh(cursor, test + index_at(map, 0), tested.source, tested.flux);
    }
}

void kernel_residual(const Kernel *kernel, const Evaluation *at, Tests tests, double *rows) {
    for (Walk walk = walk_start(kernel, at, at->rates != NULL); walk_next(&walk);)
        add_term(&walk, tests, rows);
}

/* ---- Element matrices ---- */

static bool diffuses_by(const Term *term, Variable field) {
    return term->conductivity && coefficient_partial(term->conductivity, field);
}

static void integrate_matrices(const Cursor *cursor, const Term *term, Variable field,
                               ElementMatrices *matrices) {
    const ReferenceElement *reference = cursor->reference;
    Integrands derivative =
        weak_form_derivative(term, &cursor->points, field,
                             diffuses_by(term, field) ? cursor_gradient(cursor, term->own) : NULL);
    int width = cursor->batch->width;
    int64_t size = (int64_t)reference->value_value.rows * width;
    double *out = cursor->work->element, *flux = out + 2 * size;
    matrices->storage = derivative.storage;
    matrices->mass = cursor_test(cursor, &reference->value_value, derivative.storage, out);
    matrices->source = cursor_test(cursor, &reference->value_value, derivative.source, out + size);
    matrices->flux =
        cursor_test(cursor, &reference->gradient_gradient, derivative.flux_by_gradient, flux);
    if (derivative.flux) {
        contract(&reference->gradient_value, derivative.flux, width, matrices->flux != NULL, flux);
        matrices->flux = flux;
    }
}

/* A scalar is taken like a field that has one value at all nodes, since the basis adds up to 1. */
static Status visit_term(const Walk *walk, MatrixVisitor visitor, void *context) {
    const Cursor *cursor = &walk->cursor;
    const PlacedTerm *placed = walk->placed;
    DofMap partner = placed->partner ? cursor_map(cursor, placed->partner) : (DofMap){0};
    for (const Variable *field = placed->fields; *field; field++) {
        if (*field != walk->term.own && !term_depends_on(&walk->term, *field))
            continue;
        ElementMatrices matrices = {.reference = cursor->reference,
                                    .batch = cursor->batch,
                                    .site = cursor->site,
                                    .rows = placed->rows,
                                    .columns = cursor_map(cursor, *field),
                                    .minus_columns = placed->partner ? &partner : NULL};
        matrices.is_diagonal = cursor->reference->is_collocated && *field != walk->term.own &&
                               !diffuses_by(&walk->term, *field);
        if (cursor->values)
            integrate_matrices(cursor, &walk->term, *field, &matrices);
        TRY(visitor(&matrices, context));
    }
    return DYNBC_OK;
}

Status kernel_linearise(const Kernel *kernel, const Evaluation *at, MatrixVisitor visitor,
                        void *context) {
    for (Walk walk = walk_start(kernel, at, true); walk_next(&walk);)
        TRY(visit_term(&walk, visitor, context));
    return DYNBC_OK;
}
