/* Starting MPI without its avoidable delays. */
#ifndef DYNBC_CLI_LAUNCH_H
#define DYNBC_CLI_LAUNCH_H

void start_mpi(void);

/* The rank as the launcher tells it, before MPI has started; 0 without one. */
int launcher_rank(void);

#endif
