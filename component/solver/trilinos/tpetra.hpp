// What the parts of the bridge that use Tpetra share.
#ifndef LM_SOLVER_TRILINOS_TPETRA_HPP
#define LM_SOLVER_TRILINOS_TPETRA_HPP

#include "solver/trilinos/guard.hpp"

#include <Kokkos_Core.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Teuchos_DefaultSerialComm.hpp>
#include <Tpetra_MultiVector.hpp>

#include <algorithm>
#include <mutex>

namespace lamina_bridge {

using Map = Tpetra::Map<>;
using Vector = Tpetra::MultiVector<double>;
using Global = Map::global_ordinal_type;
using Local = Map::local_ordinal_type;
using Teuchos::RCP;
using Teuchos::rcp;

// Kokkos cannot start twice, so it starts once, if the host has not started it, and never stops.
inline void start_kokkos() {
    static std::once_flag once;
    std::call_once(once, [] {
        if (Kokkos::is_initialized())
            return;
#if KOKKOS_VERSION >= 30700
        Kokkos::initialize(Kokkos::InitializationSettings().set_disable_warnings(true));
#else
        Kokkos::InitArguments arguments;
        arguments.disable_warnings = true;
        Kokkos::initialize(arguments);
#endif
    });
}

inline RCP<const Teuchos::Comm<int>> wrap(MPI_Comm comm) {
    if (comm == MPI_COMM_NULL)
        return rcp(new Teuchos::SerialComm<int>);
    return rcp(new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(comm), 1));
}

// Asks Tpetra to add up the ranks' sizes.
inline Tpetra::global_size_t unknown_size() {
    return Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid();
}

inline void copy_in(const double *values, Vector &vector) {
    std::copy_n(values, vector.getLocalLength(), vector.getDataNonConst(0).getRawPtr());
}

inline void copy_out(const Vector &vector, double *values) {
    std::copy_n(vector.getData(0).getRawPtr(), vector.getLocalLength(), values);
}

} // namespace lamina_bridge

#endif
