# shellcheck shell=bash disable=SC2034
# The settings of your cluster, read by every job. Edit this file, or name a copy in DYNBC_SITE.
# `jobs` is the folder of the job scripts.

# The modules that dynbc was built with, such as (gcc openmpi hdf5 fftw petsc).
modules=()

# What starts one rank for each task of the job. Without PMIx in SLURM, use mpirun.
read -ra launcher <<<"${DYNBC_LAUNCHER:-srun --mpi=pmix --kill-on-bad-exit}"

# The program: that of this checkout or this installation, or else the one on the PATH.
if [[ -n ${DYNBC:-} ]]; then
    dynbc=$DYNBC
elif [[ -x ${jobs:?}/../build/dynbc ]]; then
    dynbc=$jobs/../build/dynbc
elif [[ -x $jobs/../../../bin/dynbc ]]; then
    dynbc=$jobs/../../../bin/dynbc
else
    dynbc=dynbc
fi

# A job whose time limit leaves no room to work would otherwise requeue itself for ever.
most_requeues=${DYNBC_MOST_REQUEUES:-50}
