// Belos's headers, and its templates in the form that the release at hand has.
#ifndef LM_SOLVER_TRILINOS_BELOS_HPP
#define LM_SOLVER_TRILINOS_BELOS_HPP

// Belos's timers live in one unguarded table, which threads and the host would share.
#include <BelosConfigDefs.hpp>
#undef BELOS_TEUCHOS_TIME_MONITOR

// These come first, so that the macro below reaches nothing that they include.
#include <BelosTypes.hpp>
#include <Teuchos_RCP.hpp>
#include <mpi.h>

// To choose a rank that prints, Belos's output manager asks MPI_COMM_WORLD, also after MPI has
// ended and from any thread. It prints nothing here, so it is told that MPI has not started.
#define MPI_Initialized(started) (*(started) = 0)
#include <BelosOutputManager.hpp>
#undef MPI_Initialized

#include <BelosICGSOrthoManager.hpp>
#include <BelosMultiVec.hpp>
#include <BelosOperator.hpp>
#include <BelosPseudoBlockGmresIter.hpp>
#include <Teuchos_SerialDenseVector.hpp>

namespace lamina_bridge {

using Dense = Teuchos::SerialDenseMatrix<int, double>;

// The latest Belos takes the type of its small matrices as a last argument. Some templates have no
// default for it, and that of the others depends on how Trilinos was configured.
template <template <class...> class Template, class... Arguments>
#if __has_include(<BelosDenseMatTraits.hpp>)
using OfDoubles = Template<double, Arguments..., Dense>;
#else
using OfDoubles = Template<double, Arguments...>;
#endif

using Vectors = OfDoubles<Belos::MultiVec>;
using Operator = OfDoubles<Belos::Operator>;

template <template <class...> class Template>
using OnVectors = OfDoubles<Template, Vectors, Operator>;

} // namespace lamina_bridge

#endif
