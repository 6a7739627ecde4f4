/* Where this rank's time goes, and what it sends. */
#ifndef DYNBC_BASE_PROFILE_H
#define DYNBC_BASE_PROFILE_H

#include <stdint.h>

typedef enum {
    PHASE_OTHER,
    PHASE_SAMPLING,
    PHASE_TRANSFORMS,
    PHASE_COMMUNICATION,
    PHASE_STEPPING,
    PHASE_OUTPUT,
    PHASE_COUNT
} Phase;

typedef struct {
    double seconds[PHASE_COUNT];
    int64_t messages, bytes; /* of grid data, sent to other ranks */
} Profile;

double clock_seconds(void);

/* Charges the time from now on to `phase`. Returns the phase to switch back to. */
Phase phase_switch(Phase phase);

void profile_count_sent(int64_t messages, int64_t bytes);

/* What has been counted since the last call. */
Profile profile_take(void);

#endif
