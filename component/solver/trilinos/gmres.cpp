// Belos's GMRES iteration on an operator that is a C callback. Its solver managers are left out:
// they restart, and check the true residual, which the caller does anyway.
#include <BelosConfigDefs.hpp>
#include <Teuchos_RCP.hpp>
#include <mpi.h>

// To choose a rank that prints, Belos's output manager asks MPI_COMM_WORLD, also after MPI has
// ended and from any thread. It prints nothing here, so it is told that MPI has not started.
#define MPI_Initialized(started) (*(started) = 0)
#include <BelosOutputManager.hpp>
#undef MPI_Initialized

#include "solver/trilinos/basis.hpp"

#include <BelosICGSOrthoManager.hpp>
#include <BelosOperator.hpp>
#include <BelosPseudoBlockGmresIter.hpp>

namespace lamina_bridge {
namespace {

using Vectors = Belos::MultiVec<double>;
using Map = Belos::Operator<double>;
using Iteration = Belos::PseudoBlockGmresIter<double, Vectors, Map>;
using Teuchos::rcp;

class Callback : public Map {
  public:
    Callback(const lm_gmres &gmres, Team &team) : gmres_(gmres), team_(team) {}

    void Apply(const Vectors &x, Vectors &y, Belos::ETrans /*never transposed*/) const override {
        double *given = Basis::column(x, 0).read();
        double *result = Basis::column(y, 0).write(false);
        team_.meet();
        if (const lamina_status status = gmres_.apply(gmres_.context, given, result))
            throw Failure{status};
    }

  private:
    const lm_gmres &gmres_;
    Team &team_;
};

// Stops on NaN too, which the caller then finds in the residual.
class BelowTolerance : public Belos::StatusTest<double, Vectors, Map> {
  public:
    explicit BelowTolerance(double tolerance) : tolerance_(tolerance) {}

    Belos::StatusType checkStatus(Belos::Iteration<double, Vectors, Map> *iteration) override {
        std::vector<double> norms(1);
        iteration->getNativeResiduals(&norms);
        return status_ = norms[0] > tolerance_ || iteration->getNumIters() == 0 ? Belos::Failed
                                                                                : Belos::Passed;
    }

    Belos::StatusType getStatus() const override {
        return status_;
    }

    void reset() override {}
    void print(std::ostream & /*unused*/, int /*unused*/) const override {}

  private:
    double tolerance_;
    Belos::StatusType status_ = Belos::Undefined;
};

int run_cycle(const lm_gmres &gmres, Team &team, const double **solution) {
    Store store(gmres);
    const auto start = rcp(new Basis(store, team, 1));
    Basis::column(*start, 0).read(); // takes the first vector
    const auto problem = rcp(new Belos::LinearProblem<double, Vectors, Map>(
        rcp(new Callback(gmres, team)), start, start));

    Teuchos::ParameterList parameters;
    parameters.set("Num Blocks", gmres.max_iterations);
    Iteration iteration(problem, rcp(new Belos::OutputManager<double>),
                        rcp(new BelowTolerance(gmres.tolerance)),
                        rcp(new Belos::ICGSOrthoManager<double, Vectors, Map>(
                            "Lamina", Teuchos::null, gmres.passes)),
                        parameters);
    problem->setInitResVec(start);
    problem->setProblem();
    problem->setLSIndex({0});
    decltype(iteration.getState()) state; // whose template arguments differ between releases
    const auto unit = rcp(new Teuchos::SerialDenseVector<int, double>(1));
    unit->putScalar(1);
    state.V = {start};
    state.Z = {unit};
    iteration.initialize(state);
    iteration.iterate();

    *solution = Basis::column(*iteration.getCurrentUpdate(), 0).read();
    team.meet();
    return iteration.getNumIters();
}

} // namespace
} // namespace lamina_bridge

lamina_status lm_gmres_cycle(const lm_gmres *gmres, const double **solution, int *iterations) {
    using namespace lamina_bridge;
    Team team(gmres->comm);
    const lamina_status status =
        guarded("Belos", [&] { *iterations = run_cycle(*gmres, team, solution); });
    if (status != LAMINA_OK)
        team.leave();
    return status;
}
