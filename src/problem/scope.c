#include "problem/scope.h"

#include <string.h>

#include "model/symbols.h"
#include "problem/constants.h"
#include "problem/functionals.h"
#include "problem/species.h"
#include "problem/spelling.h"

const char *const MACRO_NAMES[] = {"at", "integral", "mean", "outflow", NULL};

/* Where a formula is evaluated. */
typedef enum { IN_DATA, IN_BULK, IN_VALUE, ON_WALL, IN_INTEGRAND, NOWHERE } Site;

typedef struct {
    Problem *problem;
    const Setting *setting;
    Site site;
    int depth; /* of calls within calls */
} Context;

static void hide(Symbol *symbols, Variable first, Variable end, const char *reason) {
    for (Variable variable = first; variable < end; variable++)
        symbols[variable].absence = reason;
}

static bool has_outflow_key(const Settings *settings) {
    for (const Setting *item = settings->items; item < settings->items + settings->count; item++)
        if (item->name && strcmp(item->name, "outflow") == 0 &&
            key_named(item->section, item->name))
            return true;
    return false;
}

static void hide_coordinates(const Problem *problem, Site site, Symbol *symbols) {
    DomainKind kind = problem->domain.kind;
    if (kind == DOMAIN_INTERVAL)
        hide(symbols, VAR_Y, FIRST_FIELD, "the interval has only x");
    if (kind == DOMAIN_SLAB && problem->domain.nz == 0)
        hide(symbols, VAR_Z, FIRST_FIELD, "a slab without domain.nz has only x and y");
    if (site == NOWHERE)
        hide(symbols, VAR_X, scalar_field(&problem->model, 0),
             "it differs from place to place, so take it with at(), integral() or mean()");
}

static void hide_species(const Context *context, Symbol *symbols) {
    const Model *model = &context->problem->model;
    Variable surface = surface_field(model, 0), ends = end_field(model, 0, 0);
    Variable scalars = scalar_field(model, 0), all = functional_field(model, 0);
    if (context->problem->domain.kind == DOMAIN_MESH)
        hide(symbols, ends, scalars, "a mesh has no left and right ends");
    if (context->site == IN_INTEGRAND)
        hide(symbols, ends, scalars, "write mean(v, left) or mean(v, right)");
    if (context->site == IN_BULK)
        hide(symbols, surface, scalars, "it lives on the boundary, where only its keys see it");
    if (context->site == IN_DATA)
        hide(symbols, FIRST_FIELD, all,
             "initial and exact values depend on the place and time alone");
    if (context->site == IN_VALUE && !model->has_named_species)
        hide(symbols, FIRST_FIELD, scalars,
             "a value sees the solution only through probes; for a law, write an outflow");
    /* A callback counts as using all that it sees, and with u it would rule out the splittings. */
    if (context->site == ON_WALL && context->setting->callback.function &&
        !model->has_named_species && !has_outflow_key(context->problem->settings))
        hide(symbols, VAR_U, VAR_V, "");
}

static Status resolve_macro(void *context, const char *name, int count, char **arguments,
                            Variable *variable, const char **spelling);

static Scope scope_of(Context *context, Symbol symbols[MAX_SYMBOLS]) {
    Scope scope = full_scope(context->problem->settings, symbols);
    scope.macros = (Macros){MACRO_NAMES, resolve_macro, context};
    if (context->site == IN_DATA)
        scope.definitions_absence = "initial and exact values cannot depend on probes";
    hide_species(context, symbols);
    hide_coordinates(context->problem, context->site, symbols);
    return scope;
}

static Status resolve_outflow(const Context *context, int count, char **arguments,
                              Variable *variable, const char **spelling) {
    const Problem *problem = context->problem;
    const char *name = trim(arguments[0]);
    int species = count == 1 ? species_named(problem, name) : -1;
    if (species < 0 || species >= problem->model.bulk_count)
        return REFUSE("outflow takes the name of one bulk species; write it as in outflow(%s)",
                      species_name(problem, 0));
    if (context->site != ON_WALL && context->site != IN_INTEGRAND)
        return REFUSE("outflow(%s) is not available here; a wall's source or outflow sees it, and "
                      "so does integral(outflow(%s), boundary)",
                      name, name);
    *variable = outflow_field(&problem->model, species);
    *spelling = settings_print(problem->settings, "outflow(%s)",
                               problem->settings->symbols[bulk_field(species)].name);
    return *spelling ? DYNBC_OK : DYNBC_FAILED;
}

static Status resolve_macro(void *context, const char *name, int count, char **arguments,
                            Variable *variable, const char **spelling) {
    enum { MAX_DEPTH = 8 };
    const Context *outer = context;
    if (outer->site == IN_DATA)
        return REFUSE("%s() is not available here; initial and exact values depend on the place "
                      "and time alone",
                      name);
    if (strcmp(name, "outflow") == 0)
        return resolve_outflow(outer, count, arguments, variable, spelling);
    if (outer->depth == MAX_DEPTH)
        return REFUSE("these calls are nested more than %d deep; make the inner ones probes",
                      MAX_DEPTH);
    Context inner = {outer->problem, outer->setting, IN_INTEGRAND, outer->depth + 1};
    Symbol symbols[MAX_SYMBOLS];
    Scope scope = scope_of(&inner, symbols);
    Formula *integrand = NULL;
    TRY(formula_parse(trim(arguments[0]), &scope, &integrand));
    int index = 0;
    TRY(add_functional(outer->problem, outer->setting, name, integrand, count - 1, arguments + 1,
                       &index));
    *variable = functional_field(&outer->problem->model, index);
    *spelling = outer->problem->model.functionals[index].text;
    return DYNBC_OK;
}

static Site site_of(const Key *key) {
    if (!key || (key->flags & FOR_RESERVOIR && key->flags & SEES_SOLUTION))
        return NOWHERE;
    if (!(key->flags & SEES_SOLUTION))
        return IN_DATA;
    if (strcmp(key->section, "bulk") == 0)
        return IN_BULK;
    return key->flags & IS_SUPPLY ? ON_WALL : IN_VALUE;
}

Status parse_in_scope(Problem *problem, const Key *key, Setting *setting) {
    Context context = {problem, setting, site_of(key), 0};
    Symbol symbols[MAX_SYMBOLS];
    Scope scope = scope_of(&context, symbols);
    scope.is_initial = key && key->flags & AT_START;
    if (key && key->flags & FOR_RESERVOIR && scope.is_initial)
        hide(symbols, VAR_X, FIRST_FIELD, "a reservoir is one number");
    return setting->callback.function
               ? formula_wrap(&setting->callback, setting->probes_seen, &scope, &setting->formula)
               : formula_parse(setting->value, &scope, &setting->formula);
}
