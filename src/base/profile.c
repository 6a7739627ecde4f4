#include "base/profile.h"

#include <time.h>

static _Thread_local Profile profile;
static _Thread_local Phase current;
static _Thread_local double entered;

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

Phase phase_switch(Phase phase) {
    Phase left = current;
    double now = clock_seconds();
    profile.seconds[left] += now - entered;
    current = phase;
    entered = now;
    return left;
}

void profile_count_sent(int64_t messages, int64_t bytes) {
    profile.messages += messages;
    profile.bytes += bytes;
}

Profile profile_take(void) {
    phase_switch(current);
    Profile taken = profile;
    profile = (Profile){0};
    return taken;
}
