#include "formula/names.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "formula/composites.h"
#include "formula/lexer.h"
#include "formula/lookup.h"

static const Constant BUILT_IN[] = {{.name = "pi", .value = M_PI},
                                    {.name = "e", .value = M_E},
                                    {.name = "inf", .value = INFINITY},
                                    {.name = "infinity", .value = INFINITY}};
enum { BUILT_IN_COUNT = sizeof BUILT_IN / sizeof *BUILT_IN };

Variable variable_named(const Scope *scope, const char *name) {
    for (Variable variable = 0; variable < scope->symbol_count; variable++)
        if (strcmp(scope->symbols[variable].name, name) == 0)
            return variable;
    return NO_VARIABLE;
}

const Definition *definition_named(const Scope *scope, const char *name) {
    for (int i = 0; i < scope->definition_count; i++)
        if (strcmp(scope->definitions[i].name, name) == 0)
            return &scope->definitions[i];
    return NULL;
}

/* -1 if there is none. */
static int index_of(const Constant *constants, int count, const char *name) {
    for (int i = 0; i < count; i++)
        if (strcmp(constants[i].name, name) == 0)
            return i;
    return -1;
}

Subformula *subformula_named(const Scope *scope, const char *name) {
    for (int i = 0; i < scope->subformula_count; i++)
        if (strcmp(scope->subformulas[i].name, name) == 0)
            return &scope->subformulas[i];
    return NULL;
}

bool names_a_value(const Scope *scope, const char *name) {
    return variable_named(scope, name) != NO_VARIABLE || definition_named(scope, name) ||
           subformula_named(scope, name) || index_of(BUILT_IN, BUILT_IN_COUNT, name) >= 0 ||
           index_of(scope->constants, scope->constant_count, name) >= 0;
}

Lookup *table_named(const Scope *scope, const char *name) {
    for (int i = 0; i < scope->table_count; i++)
        if (strcmp(scope->tables[i].name, name) == 0)
            return &scope->tables[i];
    return NULL;
}

static void offer_functions(const Scope *scope, Nearest *nearest) {
    for (int i = 0; i < scope->table_count; i++)
        nearest_offer(nearest, scope->tables[i].name);
    for (const Operation *operation = OPERATIONS; operation->name; operation++)
        if (name_length(operation->name) > 0 && !operation->is_internal)
            nearest_offer(nearest, operation->name);
    for (const Composite *composite = COMPOSITES; composite->name; composite++)
        nearest_offer(nearest, composite->name);
}

const char UNITS_ARE_YOURS[] = "dynbc has no units, so give plain numbers, in any consistent ones";

static bool is_usual_unit(const char *name) {
    char padded[LONGEST_NAME + 3];
    snprintf(padded, sizeof padded, " %s ", name);
    return strstr(" nm um mm cm km ms sec hr hour hours day days kg mol kw kj mj kpa degc kelvin ",
                  padded);
}

static Status refuse_unknown_name(const Scope *scope, const char *name) {
    if (public_operation_named(name) || composite_named(name, 0))
        return REFUSE("%s is a function; write %s(...)", name, name);
    if (table_named(scope, name))
        return REFUSE("%s is a table; give it an argument, as in %s(t)", name, name);
    if (is_usual_unit(name))
        return REFUSE("unknown name '%s'; %s, or define it in [constants]", name, UNITS_ARE_YOURS);
    Nearest nearest = {.word = name};
    for (int i = 0; i < scope->subformula_count; i++)
        nearest_offer(&nearest, scope->subformulas[i].name);
    for (int i = 0; i < scope->constant_count; i++)
        nearest_offer(&nearest, scope->constants[i].name);
    for (Variable variable = 0; variable < scope->symbol_count; variable++)
        if (!scope->symbols[variable].absence)
            nearest_offer(&nearest, scope->symbols[variable].name);
    for (int i = 0; i < scope->definition_count; i++)
        nearest_offer(&nearest, scope->definitions[i].name);
    for (int i = 0; i < BUILT_IN_COUNT; i++)
        nearest_offer(&nearest, BUILT_IN[i].name);
    return REFUSE("unknown name '%s'%s; correct it, or define it in [constants]", name,
                  nearest_hint(&nearest).text);
}

Status constant_value(const Scope *scope, const char *name, double *value) {
    int own = index_of(scope->constants, scope->constant_count, name);
    if (own >= 0) {
        if (scope->constants[own].is_pending)
            return REFUSE("'%s' is not defined yet; a constant can use only those above it", name);
        scope->constants[own].is_used = true;
        *value = scope->constants[own].value;
        return DYNBC_OK;
    }
    int built_in = index_of(BUILT_IN, BUILT_IN_COUNT, name);
    if (built_in < 0)
        return refuse_unknown_name(scope, name);
    *value = BUILT_IN[built_in].value;
    return DYNBC_OK;
}

Status refuse_unknown_function(const Scope *scope, const char *name) {
    Nearest nearest = {.word = name};
    offer_functions(scope, &nearest);
    for (const char *const *macro = scope->macros.names; macro && *macro; macro++)
        nearest_offer(&nearest, *macro);
    if (names_a_value(scope, name))
        return REFUSE("'%s' is not a function; for a product, write %s*(...)", name, name);
    if (nearest_guess(&nearest))
        return REFUSE("unknown function '%s'; the nearest is '%s'", name, nearest.best);
    return REFUSE("unknown function '%s'; write it with those of C's math library, if, min, max, "
                  "abs, sign, mod and heaviside, or give its values in [table.%s]",
                  name, name);
}

static bool is_spellable(const char *name) {
    size_t length = name_length(name);
    return length > 0 && length <= LONGEST_NAME && !name[length];
}

static bool is_reserved(const char *name) {
    return index_of(BUILT_IN, BUILT_IN_COUNT, name) >= 0 && strcmp(name, "e") != 0;
}

bool formula_can_name(const char *name) {
    return is_spellable(name) && !is_reserved(name);
}

Status check_name_spelling(const char *name, const char *kind) {
    if (!is_spellable(name))
        return REFUSE("'%.80s' cannot name a %s; use up to %d of a-z, 0-9 and _, starting "
                      "with a letter",
                      name, kind, LONGEST_NAME);
    return DYNBC_OK;
}

Status formula_check_name(const Scope *scope, const char *name, const char *kind) {
    TRY(check_name_spelling(name, kind));
    if (variable_named(scope, name) != NO_VARIABLE)
        return REFUSE("'%s' is a variable, in any letter case; rename the %s", name, kind);
    if (public_operation_named(name))
        return REFUSE("'%s' is a function; rename the %s", name, kind);
    if (is_reserved(name))
        return REFUSE("'%s' is built in; remove the %s, or rename it", name, kind);
    return DYNBC_OK;
}
