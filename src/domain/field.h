/* What can be done with any domain's field through its blocks of points. */
#ifndef DYNBC_DOMAIN_FIELD_H
#define DYNBC_DOMAIN_FIELD_H

#include "domain/domain.h"

/* Local. Fills the places of u in an array like the field. */
void field_sample(const Domain *domain, const Formula *formula, double time, double *values);

/* Collective. The paper's error: the Euclidean distance of u from the reference over the grid
 * points, relative to the reference (or absolute, if that is zero). The reference is an array like
 * the field or, if that is NULL, bulk.exact at the end time. */
double field_error(const Domain *domain, const double *reference);

/* Local. Counts the points that this rank owns, and copies out what is not NULL. */
int64_t field_gather(const Domain *domain, double *u, double *xyz);

#endif
