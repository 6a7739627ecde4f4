/* How much memory there is, and how much this process has used. All in bytes, from Linux. */
#ifndef DYNBC_BASE_MACHINE_H
#define DYNBC_BASE_MACHINE_H

/* Infinite where there is no limit, or it cannot be read. */
double node_memory(void);

/* The tightest limit on this process's cgroup or one above it. `root` is "", except in tests. */
double cgroup_memory(const char *root);

/* The peak is that since the last reset. NaN if it cannot be read. */
double resident_memory(void);
double peak_memory(void);
void reset_peak_memory(void);

#endif
