/* Two things are no slips, though they leave a setting without effect. One is an override that
 * switches off something in the file, since it cannot remove keys. The other is the resolved text,
 * which repeats inherited keys and has its constants worked into the numbers. */
#include "problem/slips.h"

#include <stdio.h>
#include <string.h>

#include "formula/excursions.h"
#include "problem/species.h"
#include "problem/table_keys.h"
#include "problem/wall_slips.h"

static bool spells_out_defaults(const Problem *problem) {
    for (const Key *key = KEYS; key->section; key++) {
        if (!key->fallback || !key_applies(key, problem->domain.kind) ||
            key->flags & (OF_PART | ADDED_LATER | ONLY_IF_GIVEN) ||
            (key->with_species && problem->model.has_named_species))
            continue;
        const Setting *setting = settings_find(problem->settings, key->section, key->name);
        if (!setting || !setting->is_in_file)
            return false;
    }
    return true;
}

/* ---- T for the temperature ---- */

static bool sees_solution(const Setting *setting) {
    if (setting->name && strcmp(setting->section, "formulas") == 0)
        return true;
    const Key *key = setting->formula ? key_named(setting->section, setting->name) : NULL;
    return key && key->flags & (IS_SUPPLY | IS_MATERIAL);
}

/* Where the solution is called U or V, or T stands in a formula that cannot see the solution. */
static bool writes_time_in_capitals(const Settings *settings) {
    for (const Setting *item = settings->items; item < settings->items + settings->count; item++)
        if (sees_solution(item)
                ? mentions(item->value, "u", IN_CAPITALS) || mentions(item->value, "v", IN_CAPITALS)
                : item->formula && mentions(item->value, "t", IN_CAPITALS))
            return true;
    return false;
}

static void check_capital_t(const Search *search) {
    const Settings *settings = search->settings;
    if (writes_time_in_capitals(settings) || species_named(search->problem, "T") >= 0 ||
        settings_find(search->settings, "probes", "t"))
        return;
    for (const Setting *item = settings->items; item < settings->items + settings->count; item++)
        if (sees_solution(item) && mentions(item->value, "t", IN_CAPITALS))
            WARN(search, item,
                 "%s reads T as the time, since names ignore letter case; write %s for "
                 "the temperature, or t if you mean the time",
                 setting_key(item).text,
                 search->problem->model.has_named_species ? "a species' name"
                 : strncmp(item->section, "boundary", 8) != 0 || strcmp(item->name, "source") != 0
                     ? "u"
                     : "v");
}

/* ---- Constants ---- */

/* A formula that nothing uses any more may be its only user. */
static bool was_used_before_overrides(const Settings *settings, const char *name) {
    for (int i = 0; i < settings->subformula_count; i++)
        if (!settings->subformulas[i].is_used &&
            mentions(settings->subformulas[i].text, name, IN_ANY_CASE))
            return true;
    for (const Displaced *old = settings->displaced; old; old = old->next)
        if (mentions(old->value, name, IN_ANY_CASE))
            return true;
    return false;
}

static const Key *key_called(const Problem *problem, const char *name) {
    for (const Key *key = KEYS; key->section; key++)
        if (strcmp(key->name, name) == 0 && key_applies(key, problem->domain.kind))
            return key;
    return NULL;
}

static void check_constant(const Search *search, const Constant *constant) {
    Settings *settings = search->settings;
    const char *name = constant->name;
    const Setting *setting = settings_find(settings, "constants", name);
    const Key *key = key_called(search->problem, name);
    bool is_excused = setting->line > 0 &&
                      (search->is_resolved_text || was_used_before_overrides(settings, name));
    if (constant->is_used || is_excused)
        return;
    if (key)
        WARN(search, setting,
             "nothing uses the constant '%s', and it does not set the key %s.%s; write "
             "'%s = %s' in [%s], or remove it",
             name, key->section, name, name, name, key->section);
    else
        WARN(search, setting, "nothing uses the constant '%s'; use it, or remove it", name);
}

/* Even if something else uses it, as in `end = 1/diffusivity`. */
static void check_diffusivity_is_passed_on(const Search *search, const Constant *constant) {
    Settings *settings = search->settings;
    if (strcmp(constant->name, "diffusivity") != 0 || !constant->is_used || constant->value == 1)
        return;
    for (const Setting *item = settings->items; item < settings->items + settings->count; item++) {
        const Key *key = item->name ? key_named(item->section, item->name) : NULL;
        if (key && (key->flags & IS_MATERIAL || strcmp(key->name, "diffusivity") == 0))
            return;
    }
    WARN(search, settings_find(settings, "constants", "diffusivity"),
         "the constant 'diffusivity' does not set the key bulk.diffusivity, which stays 1; write "
         "'diffusivity = diffusivity' in [bulk]");
}

static void check_subformula(const Search *search, const Subformula *subformula) {
    if (!subformula->is_used && !was_used_before_overrides(search->settings, subformula->name))
        WARN(search, settings_find(search->settings, "formulas", subformula->name),
             "nothing uses the formula '%s'; use it, or remove it", subformula->name);
}

/* ---- Tables ---- */

/* Hours or days, taken for seconds, leave the run at the very start of the table. */
static void check_unit_of_time(const Search *search, const Lookup *table) {
    const Settings *settings = search->settings;
    const Curve *curve = &table->curve;
    double span = curve->knots[curve->count - 1] - curve->knots[0], end = search->problem->time.end;
    if (!table->facts.is_in_seconds || end * 3500 > span)
        return;
    for (const Setting *item = settings->items; item < settings->items + settings->count; item++)
        if (formula_looks_up_time(item->formula, table))
            WARN(search, item,
                 "the times of the table '%s' count in seconds, so the run covers only %.9g of its "
                 "%.9g; if t is in hours, write %s(3600*t)",
                 table->name, end, span, table->name);
}

static void check_table(const Search *search, const Lookup *table, const TableSource *source) {
    const Setting *setting = table_setting(search->settings, source);
    if (!table->is_used && !search->is_resolved_text &&
        !was_used_before_overrides(search->settings, table->name))
        WARN(search, setting,
             "no formula calls the table '%s'; write %s(t) where it belongs, or remove it",
             table->name, table->name);
    check_unit_of_time(search, table);
    text_append(&search->warnings->text, "%s", source->doubts);
}

/* ---- Keys of another method ---- */

static bool takes_time_theta(const SchemeChoice *scheme) {
    return strcmp(scheme->name, "weighted") == 0 && !scheme->has_parameter;
}

static void check_theta(const Search *search) {
    const Problem *problem = search->problem;
    const Setting *theta = settings_find(search->settings, "time", "theta");
    bool is_taken = takes_time_theta(&problem->time.scheme);
    for (int i = 0; i < problem->study.scheme_count; i++)
        is_taken |= takes_time_theta(&problem->study.schemes[i]);
    if (theta && !is_taken && !says_the_default(theta, key_named("time", "theta")) &&
        !is_switched_off(theta, settings_find(search->settings, "time", "scheme")) &&
        !is_switched_off(theta, settings_find(search->settings, "study", "schemes")))
        WARN(search, theta,
             "time.theta has no effect, since only the scheme weighted without a colon takes it; "
             "set time.scheme = weighted, or remove it");
}

/* The splittings err most at the walls, and the weighted one even leaves a jump of u there. */
static void check_outflow_probes(const Search *search) {
    const Model *model = &search->problem->model;
    const char *scheme = search->problem->time.scheme.name;
    bool jumps = strcmp(scheme, "weighted") == 0;
    if (!jumps && strcmp(scheme, "strang") != 0 && strcmp(scheme, "lie") != 0 &&
        strcmp(scheme, "naive") != 0)
        return;
    for (int i = 0; i < model->functional_count; i++) {
        if (!holds_weak_outflow(model, &model->functionals[i]))
            continue;
        WARN(search, settings_find(search->settings, "time", "scheme"),
             "with the scheme %s, %.200s can be %s; use radau or semigroup for it", scheme,
             model->functionals[i].text,
             jumps ? "wholly wrong, since u jumps at the wall"
                   : "far off, since its error falls only like the root of the step");
        return;
    }
}

static void check_max_step(const Search *search) {
    const Problem *problem = search->problem;
    const Setting *max_step = settings_find(search->settings, "time", "max_step");
    const Setting *steps = settings_find(search->settings, "time", "steps");
    steps = steps ? steps : settings_find(search->settings, "time", "tau");
    if (problem->time.tau > problem->time.max_step && !is_switched_off(max_step, steps))
        WARN(search, max_step,
             "time.max_step has no effect, since time.%s (%s) fixes longer steps; take more "
             "steps, or set time.tolerance in their place",
             steps->name, setting_origin(steps).text);
}

static void check_degree(const Search *search) {
    const Setting *degree = settings_find(search->settings, "domain", "degree");
    const Setting *method = settings_find(search->settings, "domain", "method");
    if (degree && search->problem->domain.method == DISCRETISATION_SPECTRAL &&
        !is_switched_off(degree, method))
        WARN(search, degree,
             "domain.degree has no effect, since domain.method (%s) asks for sine series; remove "
             "one of the two",
             setting_origin(method).text);
}

void problem_add_slips(const Problem *problem, Warnings *warnings) {
    Search search = {problem, problem->settings, spells_out_defaults(problem), warnings};
    char message[MESSAGE_SIZE]; /* of a failure that the caller has yet to report */
    snprintf(message, sizeof message, "%s", dynbc_message());
    check_capital_t(&search);
    for (int i = 0; i < search.settings->constant_count; i++) {
        check_constant(&search, &search.settings->constants[i]);
        check_diffusivity_is_passed_on(&search, &search.settings->constants[i]);
    }
    for (int i = 0; i < search.settings->subformula_count; i++)
        check_subformula(&search, &search.settings->subformulas[i]);
    if (!problem->model.has_named_species)
        check_walls(&search);
    for (int i = 0; i < search.settings->table_count; i++)
        check_table(&search, &search.settings->tables[i], &search.settings->table_sources[i]);
    check_theta(&search);
    check_outflow_probes(&search);
    check_max_step(&search);
    check_degree(&search);
    if (search.settings->mesh_warnings)
        text_append(&warnings->text, "%s", search.settings->mesh_warnings);
    set_message("%s", message);
}
