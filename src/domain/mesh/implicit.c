/* M U' = F(t, U) = -K U + M (f, g), and 0 = value - v in the prescribed rows. */
#include <float.h>

#include "base/memory.h"
#include "domain/mesh/operations.h"
#include "domain/mesh/sampling.h"

Status mesh_mass(Domain *domain, const double *state, double *out) {
    Mesh *mesh = domain->own;
    return apply_pencil(&mesh->weak, ALL_PARTS, MASS, state, out);
}

Status mesh_residual(Domain *domain, double time, const double *state, double *out,
                     double *supply) {
    Mesh *mesh = domain->own;
    WeakForm *weak = &mesh->weak;
    TRY(apply_pencil(weak, ALL_PARTS, (Pencil){.stiffness = -1}, state, out));
    int64_t given = weak->unknowns.start[PART_PRESCRIBED];
    sample_prescribed(weak, time, out);
    vector_add(state_size(domain) - given, -1, state + given, out + given);
    *supply = 0;
    if (!has_sources(domain->problem))
        return DYNBC_OK;
    double *sources = mesh->scratch[0];
    spread(weak, state, domain->field);
    sample_sources(weak, time, domain->field, sources);
    *supply = balance_sources(&mesh->balance, weak, sources);
    TRY(add_rows(weak, PART_COUPLED, MASS, sources, out));
    return add_rows(weak, PART_DRIVING, MASS, sources, out);
}

static Status solve_once(Mesh *mesh, Pencil pencil, double imaginary_mass, double *x[2]) {
    return x[1] ? solve_complex(&mesh->systems, pencil, imaginary_mass, x[0], x[1])
                : solve_pencil(&mesh->systems, ALL_PARTS, pencil, 1, x[0]);
}

/* rest -= the operator, applied to x. In the prescribed rows nothing is left. */
static Status find_rest(Domain *domain, Pencil pencil, double imaginary_mass, double *x[2],
                        double *rest[2]) {
    WeakForm *weak = &((Mesh *)domain->own)->weak;
    Pencil negated = {-pencil.mass, -pencil.stiffness, pencil.with_slopes};
    int64_t given = weak->unknowns.start[PART_PRESCRIBED];
    for (int k = 0; k < 2 && x[k]; k++) {
        Pencil across = {.mass = k == 0 ? imaginary_mass : -imaginary_mass};
        for (Part part = 0; part < PART_PRESCRIBED; part++) {
            TRY(add_block(weak, part, ALL_PARTS, negated, x[k], rest[k]));
            if (x[1])
                TRY(add_block(weak, part, ALL_PARTS, across, x[1 - k], rest[k]));
        }
        clear_doubles(state_size(domain) - given, rest[k] + given);
    }
    return DYNBC_OK;
}

/* In a matrix, the h of a tight film rounds away digits of the entries that it is added to, and
 * content would leak. One step of refinement against the weak form itself brings them back. */
static Status solve_and_refine(Domain *domain, Pencil pencil, double imaginary_mass, double *x[2]) {
    Mesh *mesh = domain->own;
    double *rest[2] = {mesh->scratch[0], x[1] ? mesh->scratch[1] : NULL};
    for (int k = 0; k < 2 && x[k]; k++)
        vector_copy(state_size(domain), x[k], rest[k]);
    TRY(solve_once(mesh, pencil, imaginary_mass, x));
    TRY(find_rest(domain, pencil, imaginary_mass, x, rest));
    TRY(solve_once(mesh, pencil, imaginary_mass, rest));
    for (int k = 0; k < 2 && x[k]; k++)
        vector_add(state_size(domain), 1, rest[k], x[k]);
    return DYNBC_OK;
}

Status mesh_solve(Domain *domain, double complex shift, double *real, double *imaginary) {
    Mesh *mesh = domain->own;
    Pencil pencil = {creal(shift), 1, mesh->weak.slopes != NULL};
    /* The conjugate system is the one with its real and imaginary parts exchanged. */
    bool is_conjugate = cimag(shift) < 0;
    double *x[2] = {is_conjugate ? imaginary : real, is_conjugate ? real : imaginary};
    if (mesh->weak.has_tight_film && mesh->weak.has_feedback)
        return solve_and_refine(domain, pencil, fabs(cimag(shift)), x);
    return solve_once(mesh, pencil, fabs(cimag(shift)), x);
}

Status mesh_linearise(Domain *domain, double time, const double *state) {
    Mesh *mesh = domain->own;
    WeakForm *weak = &mesh->weak;
    if (!weak->slopes)
        TRY(ALLOCATE(domain->comm, weak->slopes, domain->field_size));
    double *values = domain->field, *nudged = mesh->scratch[0], *before = mesh->scratch[1];
    spread(weak, state, values);
    double size = greatest_magnitude(domain->comm, values, domain->field_size);
    double least_step = size > 0 ? 1e-3 * size : 1;
    for (int64_t i = 0; i < domain->field_size; i++)
        nudged[i] = values[i] + sqrt(DBL_EPSILON) * fmax(fabs(values[i]), least_step);
    sample_sources(weak, time, values, before);
    sample_sources(weak, time, nudged, weak->slopes);
    for (int64_t i = 0; i < domain->field_size; i++) {
        double slope = (weak->slopes[i] - before[i]) / (nudged[i] - values[i]);
        weak->slopes[i] = isfinite(slope) ? slope : 0;
    }
    systems_forget(&mesh->systems);
    return DYNBC_OK;
}

double mesh_norm(Domain *domain, const double *state) {
    WeakForm *weak = &((Mesh *)domain->own)->weak;
    double scale = greatest_magnitude(domain->comm, state, state_size(domain));
    if (scale == 0 || isinf(scale))
        return scale;
    spread(weak, state, weak->values);
    double squares[2] = {0};
    for (int64_t i = 0; i < domain->field_size; i++)
        squares[i >= weak->nodes] += (weak->values[i] / scale) * (weak->values[i] / scale);
    comm_sum(domain->comm, squares, 2);
    return scale * sqrt((squares[0] / (double)weak->grid.cells.total +
                         squares[1] / (double)weak->grid.facets.total) /
                        2);
}

Status mesh_observe(Domain *domain, const double *state, Observation *observed) {
    Mesh *mesh = domain->own;
    spread(&mesh->weak, state, mesh->weak.values);
    *observed = balance_observe(&mesh->balance, &mesh->weak, mesh->weak.values);
    return DYNBC_OK;
}
