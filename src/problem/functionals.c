#include "problem/functionals.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "problem/constants.h"
#include "problem/spelling.h"

/* ---- Points ---- */

/* On the interval and the slab. A mesh is searched once it is read. */
static Status place_between_ends(const Problem *problem, Functional *functional) {
    double ends[] = {problem->domain.start, problem->domain.start + problem->domain.length};
    double *x = functional->point;
    for (int side = 0; side < 2; side++) {
        if (fabs(*x - ends[side]) > 8 * DBL_EPSILON * fmax(fabs(ends[0]), fabs(ends[1])))
            continue;
        *x = ends[side];
        if (functional->support == OVER_BOUNDARY) {
            functional->support = OVER_WALL;
            functional->place = side;
        }
    }
    if (*x < ends[0] || *x > ends[1])
        return REFUSE("x = %s is outside the domain; give one from %s to %s",
                      format_number(*x).text, format_number(ends[0]).text,
                      format_number(ends[1]).text);
    if (functional->support == OVER_BOUNDARY)
        return REFUSE("this formula has a value on the walls alone; give x = %s or %s",
                      format_number(ends[0]).text, format_number(ends[1]).text);
    return DYNBC_OK;
}

static Status read_point(Problem *problem, int count, char **where, Functional *functional,
                         Text *text) {
    static const char *const FORMS[] = {"x", "x, y", "x, y, z", "x, y[, z]"};
    DomainKind kind = problem->domain.kind;
    int dim = kind == DOMAIN_MESH ? 0 : 1 + (kind == DOMAIN_SLAB) + (problem->domain.nz > 0);
    if (dim ? count != dim : count < 2 || count > 3)
        return REFUSE("the coordinates do not fit; on this domain, write at(formula, %s)",
                      FORMS[(dim + 3) % 4]);
    for (int axis = 0; axis < count; axis++) {
        TRY(read_constant(problem->settings, trim(where[axis]), &functional->point[axis]));
        if (isinf(functional->point[axis]))
            return REFUSE("the point is not finite; give one in the domain");
        text_append(text, ", %s", format_number(functional->point[axis]).text);
    }
    functional->axes = count;
    if (uses_wall_fields(&problem->model, functional->integrand.formula))
        functional->support = OVER_BOUNDARY;
    return kind == DOMAIN_MESH ? DYNBC_OK : place_between_ends(problem, functional);
}

/* ---- Places ---- */

static int part_named(const Parts *parts, const char *name, Nearest *nearest) {
    for (int part = 0; part < parts->count; part++) {
        if (strcasecmp(part_keys(parts, part, 0)->name, name) == 0)
            return part;
        nearest_offer(nearest, part_keys(parts, part, 0)->name);
    }
    return -1;
}

static Status name_group(Problem *problem, const char *name, Functional *functional) {
    Model *model = &problem->model;
    functional->support = OVER_GROUP;
    for (functional->place = 0; functional->place < model->group_count; functional->place++)
        if (strcmp(model->groups[functional->place], name) == 0)
            return DYNBC_OK;
    if (model->group_count == MAX_NAMED_GROUPS)
        return REFUSE("integrals and means name more than %d groups; use fewer", MAX_NAMED_GROUPS);
    model->groups[model->group_count] = settings_print(problem->settings, "%s", name);
    return model->groups[model->group_count++] ? DYNBC_OK : DYNBC_FAILED;
}

static Status find_place(Problem *problem, char *name, Functional *functional) {
    Nearest nearest = {.word = name};
    nearest_offer(&nearest, "boundary");
    functional->support = OVER_BOUNDARY;
    if (nearest.distance == 0)
        return DYNBC_OK;
    if (problem->domain.kind == DOMAIN_MESH)
        return name_group(problem, name, functional);
    int wall = part_named(&problem->boundary.walls, name, &nearest);
    int region = part_named(&problem->bulk.regions, name, &nearest);
    if (wall >= 0 && region >= 0)
        return REFUSE("'%s' is both a wall and a region; rename the region", name);
    functional->support = wall >= 0 ? OVER_WALL : OVER_REGION;
    functional->place = wall >= 0 ? wall : region;
    if (functional->place < 0)
        return REFUSE("there is no place '%.80s'%s; give left, right, "
                      "boundary or a region, or none for the bulk",
                      name, nearest_hint(&nearest).text);
    return DYNBC_OK;
}

static Status read_place(Problem *problem, const char *call, int count, char **where,
                         Functional *functional, Text *text) {
    char *name = count == 1 ? unquote(where[0]) : NULL;
    if (count > 1 || (name && !*name))
        return REFUSE("the arguments do not fit; write %s(formula) or %s(formula, PLACE)", call,
                      call);
    if (name) {
        TRY(find_place(problem, name, functional));
        const char *quote = strchr(name, '\'') ? "\"" : strpbrk(name, ",()\"") ? "'" : "";
        text_append(text, ", %s%s%s", quote,
                    functional->support == OVER_GROUP ? name : lower_case(name), quote);
    }
    if ((functional->support == OVER_BULK || functional->support == OVER_REGION) &&
        uses_wall_fields(&problem->model, functional->integrand.formula))
        return REFUSE("this formula has a value on the boundary alone; write %s(%.80s, boundary), "
                      "or name a part of that",
                      call, formula_text(functional->integrand.formula));
    return DYNBC_OK;
}

/* ---- The model's list ---- */

static Status describe(Problem *problem, const char *call, int count, char **where,
                       Functional *functional) {
    Text text = {0};
    text_append(&text, "%s(%s", call, formula_text(functional->integrand.formula));
    Status status = functional->kind == FUNCTIONAL_AT
                        ? read_point(problem, count, where, functional, &text)
                        : read_place(problem, call, count, where, functional, &text);
    if (status == DYNBC_OK)
        status = text_status(&text);
    if (status == DYNBC_OK)
        functional->text = settings_print(problem->settings, "%s)", text.data);
    free(text.data);
    return status == DYNBC_OK && !functional->text ? DYNBC_FAILED : status;
}

static Status find_or_append(Model *model, const Functional *functional, int *index) {
    for (*index = 0; *index < model->functional_count; (*index)++)
        if (strcmp(model->functionals[*index].text, functional->text) == 0)
            return DYNBC_OK;
    if (model->functional_count == MAX_FUNCTIONALS)
        return REFUSE("there are more than %d calls of at, integral and mean; use fewer",
                      MAX_FUNCTIONALS);
    model->functionals[model->functional_count++] = *functional;
    return DYNBC_OK;
}

Status add_functional(Problem *problem, const Setting *setting, const char *call,
                      Formula *integrand, int count, char **where, int *index) {
    Model *model = &problem->model;
    int earlier = model->functional_count;
    Functional functional = {
        .kind = strcmp(call, "at") == 0     ? FUNCTIONAL_AT
                : strcmp(call, "mean") == 0 ? FUNCTIONAL_MEAN
                                            : FUNCTIONAL_INTEGRAL,
        .integrand = {.formula = integrand, .own = integrand},
        .key = settings_print(problem->settings, "%s", setting_key(setting).text)};
    Status status =
        functional.key ? describe(problem, call, count, where, &functional) : DYNBC_FAILED;
    if (status == DYNBC_OK)
        status = find_or_append(model, &functional, index);
    if (model->functional_count == earlier)
        formula_destroy(integrand);
    return status;
}
