/* Concentrations: which species cannot become negative. */
#ifndef DYNBC_MODEL_NONNEGATIVE_H
#define DYNBC_MODEL_NONNEGATIVE_H

#include "model/box.h"
#include "model/model.h"

/* Local. `is_nonnegative` is by species. On entry it says which start
 * nonnegative, and on return which certainly stay so from t = 0 to `end`, given that capacities and
 * conductivities are not negative. */
void model_find_nonnegative(const Model *model, const Box *box, double end, bool *is_nonnegative);

#endif
