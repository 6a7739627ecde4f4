#include "base/machine.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The number after `label` at the start of a line; NaN if there is none. */
static double number_in(const char *path, const char *label) {
    FILE *file = fopen(path, "r");
    if (!file)
        return NAN;
    double number = NAN;
    char line[256], *end = NULL;
    while (isnan(number) && fgets(line, sizeof line, file))
        if (strncmp(line, label, strlen(label)) == 0) {
            double read = strtod(line + strlen(label), &end);
            number = end > line + strlen(label) ? read : NAN;
        }
    fclose(file);
    return number;
}

double node_memory(void) {
    return fmin(INFINITY, 1024 * number_in("/proc/meminfo", "MemAvailable:"));
}

/* Shortens `group` as it climbs. In a container only the top of the path exists. */
static double tightest_limit(const char *root, const char *mount, char *group, const char *file) {
    double limit = INFINITY;
    for (char *cut = group + strlen(group); cut; cut = strrchr(group, '/')) {
        *cut = '\0';
        char path[2 * PATH_MAX];
        snprintf(path, sizeof path, "%s/sys/fs/cgroup%s%s/%s", root, mount, group, file);
        limit = fmin(limit, number_in(path, ""));
    }
    return limit;
}

double cgroup_memory(const char *root) {
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "r");
    if (!file)
        return INFINITY;
    double limit = INFINITY;
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *first_version = strstr(line, ":memory:");
        if (first_version)
            limit = fmin(limit, tightest_limit(root, "/memory", first_version + strlen(":memory:"),
                                               "memory.limit_in_bytes"));
        else if (strncmp(line, "0::", 3) == 0)
            limit = fmin(limit, tightest_limit(root, "", line + 3, "memory.max"));
    }
    fclose(file);
    return limit;
}

double resident_memory(void) {
    return 1024 * number_in("/proc/self/status", "VmRSS:");
}

double peak_memory(void) {
    return 1024 * number_in("/proc/self/status", "VmHWM:");
}

void reset_peak_memory(void) {
    FILE *file = fopen("/proc/self/clear_refs", "w");
    if (!file)
        return;
    fputs("5", file);
    fclose(file);
}
