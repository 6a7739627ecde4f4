/* Shifted solves with named species, against right-hand sides that the weak form makes from a known
 * solution, without any matrix. All problems are linear. */
#include "problem_support.h"

#include "base/memory.h"
#include "base/vector.h"
#include "domain/fem/state.h"
#include "domain/tables.h"

#define LINE "[domain]\nlength = 1\nnx = 7\n[time]\nend = 1\n"
#define DISK "[domain]\nkind = mesh\nmesh = input/meshes/disk.msh\n[time]\nend = 1\n"
#define BALL "[domain]\nkind = mesh\nmesh = input/meshes/ball.msh\n[time]\nend = 1\n"

/* Declared out of order. d and s are one component, through a constraint. */
#define ONE_WAY                                                                                    \
    "[species]\nbulk = c, a, d, b\nsurface = s, taken\n[bulk]\ninitial = 1\nsource.a = -a\n"       \
    "source.b = a - 2*b\nsource.c = 2*b + a\nsource.d = c\ndiffusivity.c = 0\n[boundary]\n"        \
    "value.b = 0\nvalue.d = 2*s\ninitial.s = 1\nsource.s = outflow(d) + a\ninitial.taken = 0\n"    \
    "source.taken = outflow(b)\n"
#define RING                                                                                       \
    "[species]\nbulk = a, b, c, d, e\nsurface = s\n[bulk]\ninitial = 1\nsource.a = d - 3*a + e\n"  \
    "source.b = 3*a - b\nsource.c = b - 5*c\nsource.d = 5*c - d\ndiffusivity.c = 0\n[boundary]\n"  \
    "value.b = 0\nvalue.a = 2*s\ninitial.s = 1\nsource.s = outflow(a)\n"
#define TRAPS                                                                                      \
    "[species]\nbulk = m, w\n[bulk]\ninitial = 1\ndiffusivity.w = 0\n"                             \
    "source.m = 1e6*(w - (10 + 9*x)*m)\nsource.w = 1e6*((10 + 9*x)*m - w)\n[boundary]\n"           \
    "value.m = 0\n"
#define FAR_APART                                                                                  \
    "[species]\nbulk = a, b\n[bulk]\ninitial = 1\ndiffusivity.b = 0.01\n"                          \
    "source.a = 1e20*b - 30*a\nsource.b = 30e-20*a - 2*b\n"
#define MILD_CHAIN                                                                                 \
    "[species]\nbulk = a, c, b, d\n[bulk]\ninitial = 1\ndiffusivity.c = 0\nsource.a = 1e20*b - "   \
    "a\n"                                                                                          \
    "source.b = 1e-20*a - 2*b + c\nsource.c = b - 2*c + (1 + x)*d\nsource.d = c + 5*d\n"
#define CONSTRAINT                                                                                 \
    "[species]\nbulk = c\nsurface = s\n[bulk]\ninitial = 1\nsource = -c\n[boundary]\n"             \
    "initial.s = 1\nvalue.c = 2*s\nsource.s = outflow(c)\n"
#define BINDING                                                                                    \
    "[species]\nbulk = c\nsurface = s\nreservoir = p\n[bulk]\ninitial = 1\nsource = p - 2*c\n"     \
    "[reservoir]\ninitial.p = 1\nsource.p = integral(c - p)\n[boundary]\ninitial.s = 1\n"          \
    "diffusivity.s = 0.1\noutflow.c = 1e6*(c - 2*s)\nsource.s = outflow(c)\n"

/* Stable, but the first pivot at a node vanishes near the shift 4. */
#define ACTIVATOR                                                                                  \
    "[species]\nbulk = a, h\n[bulk]\ninitial = 1\ndiffusivity.a = 0.5\n"                           \
    "source.a = 4*a - 10*h\nsource.h = 10*a - 6*h\n"
/* Without a diagonal: a complex rate, and no diffusion. */
#define OSCILLATOR                                                                                 \
    "[species]\nbulk = a, b\n[bulk]\ninitial = 1\ndiffusivity = 0\nsource.a = -1e3*b\n"            \
    "source.b = 1e3*a\n"
/* Hundreds of modes grow faster than the shift, which is beyond multigrid. */
#define INDEFINITE                                                                                 \
    "[species]\nbulk = a, b\n[bulk]\ninitial = 1\nsource.a = 2000*a + b\nsource.b = a - b\n"

enum { KNOWN_REAL, KNOWN_IMAGINARY, REAL, IMAGINARY, RATE, AT_ZERO, ARRAYS };

typedef struct {
    Problem *problem;
    Domain *domain;
    double *arrays[ARRAYS];
    double first_size; /* of the first species; the others have 1 */
} Case;

static Case open_case(dynbc_input input, Resolution resolution) {
    Case self = {.problem = accepted(input), .first_size = 1};
    assert_ok(domain_create(MPI_COMM_WORLD, self.problem, resolution, FORM_IMPLICIT, ALL_MODES,
                            &self.domain));
    for (int i = 0; i < ARRAYS; i++)
        assert_ok(ALLOCATE(MPI_COMM_WORLD, self.arrays[i], state_size(self.domain)));
    const ImplicitOps *ops = self.domain->ops->implicit;
    double supply[MAX_SPECIES];
    assert_ok(ops->linearise(self.domain, 0, self.arrays[RATE]));
    assert_ok(ops->residual(self.domain, 0, self.arrays[RATE], NULL, self.arrays[AT_ZERO], supply));
    return self;
}

static void close_case(Case *self) {
    for (int i = 0; i < ARRAYS; i++)
        release(self->arrays[i]);
    domain_destroy(self->domain);
    dynbc_problem_destroy(self->problem);
}

static double size_of(const Case *self, int64_t i) {
    const Unknowns *unknowns = &galerkin_of(self->domain)->unknowns;
    return i < unknown_count(unknowns) && unknowns->species[i] == 0 ? self->first_size : 1;
}

/* One part of (shift M - J) x, where x has this part and the other, times the sign. */
static void apply(Case *self, double complex shift, int part, double sign) {
    double **arrays = self->arrays, supply[MAX_SPECIES], *out = arrays[REAL + part];
    int64_t size = state_size(self->domain);
    for (int64_t i = 0; i < size; i++)
        arrays[RATE][i] =
            creal(shift) * arrays[part][i] + sign * cimag(shift) * arrays[1 - part][i];
    assert_ok(self->domain->ops->implicit->residual(self->domain, 0, arrays[part], arrays[RATE],
                                                    out, supply));
    for (int64_t i = 0; i < size; i++)
        out[i] = arrays[AT_ZERO][i] - out[i];
}

/* Each entry's error counts relative to the size of its species. */
static double solve(Case *self, double complex shift) {
    double **arrays = self->arrays, *imaginary = cimag(shift) != 0 ? arrays[IMAGINARY] : NULL;
    int64_t size = state_size(self->domain),
            own = unknown_count(&galerkin_of(self->domain)->unknowns);
    for (int part = 0; part < 2; part++)
        for (int64_t i = 0; i < size; i++)
            arrays[part][i] =
                size_of(self, i) * (i < own ? 1 + seeded_random(part ? 5 : 7, i) : 0.7);
    apply(self, shift, KNOWN_REAL, -1);
    apply(self, shift, KNOWN_IMAGINARY, 1);
    assert_ok(self->domain->ops->implicit->solve(self->domain, shift, arrays[REAL], imaginary));
    for (int64_t i = 0; i < size; i++)
        arrays[RATE][i] = hypot(arrays[REAL][i] - arrays[KNOWN_REAL][i],
                                imaginary ? imaginary[i] - arrays[KNOWN_IMAGINARY][i] : 0) /
                          size_of(self, i);
    return greatest_magnitude(MPI_COMM_WORLD, size, arrays[RATE]);
}

static const double complex SHIFTS[] = {1e-12, 9, 70 + 80 * I, 1e40};
enum { SHIFT_COUNT = sizeof SHIFTS / sizeof *SHIFTS };

static void components_follow_the_couplings(void **state) {
    (void)state;
    const struct {
        const char *text;
        Resolution resolution;
        int components;
    } cases[] = {{LINE ONE_WAY, 7, 5}, {LINE ONE_WAY, 2, 5},
                 {DISK ONE_WAY, 0, 5}, {LINE RING, 7, 2},
                 {LINE RING, 2, 2},    {LINE RING "[domain]\ndegree = 1\n", 9, 2},
                 {DISK RING, 0, 2}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Case self = open_case(INPUT(cases[i].text), cases[i].resolution);
        assert_int_equal(layout_of(self.domain)->components.count, cases[i].components);
        for (int k = 1; k < SHIFT_COUNT; k++)
            assert_near(solve(&self, SHIFTS[k]), 0, 1e-10);
        close_case(&self);
    }
}

/* One species is immobile, one has another unit, and one grows at more than half the shift. */
static void sweeps_solve_for_mild_reactions(void **state) {
    (void)state;
    Case self = open_case(INPUT(BALL MILD_CHAIN), 2);
    const Pencil *pencil = galerkin_of(self.domain)->pencil;
    self.first_size = 1e20;
    for (int k = 1; k < SHIFT_COUNT; k++)
        assert_near(solve(&self, SHIFTS[k]), 0, 1e-11);
    assert_true(!pencil->is_direct && pencil->block_iterations == 0);
    close_case(&self);
}

/* Conjugate gradients take 9 to 16 iterations for one species. The rings are large enough to be
 * aggregated below the file's mesh. */
static void block_multigrid_converges_as_for_one_species(void **state) {
    (void)state;
    static const char *const iterate[] = {"-ksp_rtol", "1e-12"}; /* which also holds from here on */
    dynbc_set_petsc_options(2, iterate);
    const struct {
        const char *text;
        Resolution refine;
        double first_size, limit;
    } cases[] = {{DISK TRAPS, 2, 1, 1e-8},      {DISK FAR_APART, 2, 1e20, 1e-9},
                 {DISK RING, 2, 1, 1e-9},       {BALL TRAPS, 1, 1, 1e-8},
                 {BALL CONSTRAINT, 1, 1, 1e-9}, {BALL BINDING, 1, 1, 1e-8},
                 {BALL ACTIVATOR, 1, 1, 1e-9},  {BALL RING, 0, 1, 1e-9}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Case self = open_case(INPUT(cases[i].text), cases[i].refine);
        Galerkin *galerkin = galerkin_of(self.domain);
        self.first_size = cases[i].first_size;
        /* The ring's e is insulated and inert, so it has no steady state of its own. */
        for (int k = strstr(cases[i].text, RING) != NULL; k < SHIFT_COUNT; k++) {
            galerkin->pencil->block_iterations = 0;
            double error = solve(&self, SHIFTS[k]);
            int64_t iterations =
                galerkin->pencil->block_iterations / (galerkin->border.count > 0 ? 2 : 1);
            if (!(error <= cases[i].limit) || iterations < 1 || iterations > 25)
                fail_msg("case %zu, shift %d: error %g in %d iterations", i, k, error,
                         (int)iterations);
        }
        close_case(&self);
    }
}

/* A small pivot costs as many digits as it is small, which Newton's iteration regains. */
static void reactions_need_no_pivoting(void **state) {
    (void)state;
    const char *const texts[] = {LINE ACTIVATOR, DISK ACTIVATOR, LINE OSCILLATOR, DISK OSCILLATOR};
    for (int i = 0; i < 4; i++) {
        Case self = open_case(INPUT(texts[i]), i % 2 ? 0 : 7);
        for (int k = 0; k < 24; k++) {
            assert_near(solve(&self, 0.25 * (k + 1)), 0, 1e-9);
            assert_near(solve(&self, 0.25 * (k + 1) * (1 + 1.14 * I)), 0, 1e-9);
        }
        close_case(&self);
    }
}

static void a_small_system_is_factorised_where_multigrid_fails(void **state) {
    (void)state;
    Case self = open_case(INPUT(DISK INDEFINITE), 2);
    assert_near(solve(&self, 9), 0, 1e-6);
    assert_true(galerkin_of(self.domain)->pencil->block_iterations > 40);
    close_case(&self);
}

static void a_failed_iteration_is_no_solution(void **state) {
    (void)state;
    Case self = open_case(INPUT(BALL INDEFINITE, "domain.degree=2"), 1);
    double error = solve(&self, 9);
    assert_true(isinf(error) || error < 1e-6);
    close_case(&self);
    dynbc_finalize();
}

MAIN_WITH_MPI(cmocka_unit_test(components_follow_the_couplings),
              cmocka_unit_test(reactions_need_no_pivoting),
              cmocka_unit_test(sweeps_solve_for_mild_reactions),
              cmocka_unit_test(block_multigrid_converges_as_for_one_species),
              cmocka_unit_test(a_small_system_is_factorised_where_multigrid_fails),
              cmocka_unit_test(a_failed_iteration_is_no_solution))
