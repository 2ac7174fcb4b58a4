# shellcheck shell=bash
# All that is particular to your cluster. Every script in this folder reads it, when building and
# in jobs. To keep your copy outside the checkout, name it in ALTERNANS_SITE.

# Where jobs/submit.sh sends jobs.
# export SBATCH_ACCOUNT=my_project
# export SBATCH_PARTITION=compute
# export SBATCH_QOS=normal

# The compiler and libraries: docs/guides/install.md lists them.
# module load gcc openmpi petsc hdf5 cmake python

# How ranks are started; "-n RANKS" is added. By default, srun with this plugin (srun --mpi=list).
# export SLURM_MPI_TYPE=pmix
# export ALTERNANS_LAUNCHER=mpirun
