// Belos's GMRES iteration on operators that are C callbacks. Its solver managers are left out: they
// restart, and check the true residual, which the caller does anyway.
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
    explicit Callback(lm_linear_map callback) : callback_(callback) {}

    void Apply(const Vectors &x, Vectors &y, Belos::ETrans /*never transposed*/) const override {
        const lamina_status status =
            callback_.apply(callback_.context, Basis::data(x, 0), Basis::data(y, 0));
        if (status != LAMINA_OK)
            throw Failure{status};
    }

  private:
    lm_linear_map callback_;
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

int run_cycle(const lm_gmres &gmres, const double *rhs, double *solution) {
    Store store(gmres);
    const auto start = rcp(new Basis(store, 1));
    std::copy_n(rhs, gmres.size, Basis::data(*start, 0));
    const auto problem = rcp(new Belos::LinearProblem<double, Vectors, Map>(
        rcp(new Callback(gmres.matrix)), start, start));
    if (gmres.preconditioner.apply != nullptr)
        problem->setRightPrec(rcp(new Callback(gmres.preconditioner)));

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
    Belos::PseudoBlockGmresIterState<double, Vectors> state;
    state.V = {start};
    state.Z = {rcp(new Teuchos::SerialDenseVector<int, double>(1))};
    Teuchos::rcp_const_cast<Teuchos::SerialDenseVector<int, double>>(state.Z[0])->putScalar(1);
    iteration.initialize(state);
    iteration.iterate();

    const auto update = iteration.getCurrentUpdate();
    const lm_linear_map last = gmres.preconditioner;
    if (last.apply == nullptr)
        std::copy_n(Basis::data(*update, 0), gmres.size, solution);
    else if (const lamina_status status =
                 last.apply(last.context, Basis::data(*update, 0), solution))
        throw Failure{status};
    return iteration.getNumIters();
}

} // namespace
} // namespace lamina_bridge

lamina_status lm_gmres_cycle(const lm_gmres *gmres, const double *rhs, double *solution,
                             int *iterations) {
    return lamina_bridge::guarded(
        "Belos", [&] { *iterations = lamina_bridge::run_cycle(*gmres, rhs, solution); });
}
