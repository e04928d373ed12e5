# shellcheck shell=bash
# Open MPI settings for tests and benchmarks; tests/CMakeLists.txt reads them too.

# Allow root, and more ranks than cores.
export OMPI_ALLOW_RUN_AS_ROOT=1
export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1
export OMPI_MCA_hwloc_base_binding_policy=none
export OMPI_MCA_mpi_yield_when_idle=1

# Start and stop quickly, on one machine.
export OMPI_MCA_pml=ob1
export OMPI_MCA_btl=self,vader
export OMPI_MCA_ess_singleton_isolated=1
export OMPI_MCA_odls_base_sigkill_timeout=0

# MPI_Init starts a thread while it loads plugins. Very rarely that thread binds its first symbol
# just as the loader frees its list of libraries, and crashes. So nothing is bound lazily.
export LD_BIND_NOW=1
