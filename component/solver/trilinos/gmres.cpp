// Belos GMRES on operators that are C callbacks.
#include "solver/trilinos/common.hpp"

#include <BelosSolverFactory.hpp>
#include <BelosTpetraAdapter.hpp>
#include <Teuchos_oblackholestream.hpp>

#include <utility>

namespace lamina_bridge {
namespace {

class Callback : public Operator {
  public:
    Callback(RCP<const Map> map, lm_linear_map callback)
        : map_(std::move(map)), callback_(callback) {}

    RCP<const Map> getDomainMap() const override {
        return map_;
    }

    RCP<const Map> getRangeMap() const override {
        return map_;
    }

    // Belos asks only for y = A x, with one vector.
    void apply(const Vector &x, Vector &y, Teuchos::ETransp /*mode*/, double /*alpha*/,
               double /*beta*/) const override {
        const auto input = x.getData(0);
        const auto output = y.getDataNonConst(0);
        const lamina_status status =
            callback_.apply(callback_.context, input.getRawPtr(), output.getRawPtr());
        if (status != LAMINA_OK)
            throw Failure{status};
    }

  private:
    RCP<const Map> map_;
    lm_linear_map callback_;
};

RCP<Teuchos::ParameterList> parameters(const lm_gmres &gmres) {
    auto list = Teuchos::parameterList();
    list->set("Convergence Tolerance", gmres.tolerance);
    list->set("Maximum Iterations", gmres.max_iterations);
    list->set("Num Blocks", gmres.max_iterations);
    list->set("Maximum Restarts", 0);
    list->set("Orthogonalization", "IMGS"); // half the cost of the default
    list->set<RCP<std::ostream>>("Output Stream", rcp(new Teuchos::oblackholestream));
    return list;
}

int run_cycle(const lm_gmres &gmres, const double *rhs, double *solution) {
    const RCP<const Map> map =
        rcp(new Map(unknown_size(), static_cast<size_t>(gmres.size), 0, wrap(gmres.comm)));
    const auto x = rcp(new Vector(map, 1));
    const auto b = rcp(new Vector(map, 1, false));
    copy_in(rhs, *b);
    const auto problem = rcp(new Belos::LinearProblem<double, Vector, Operator>(
        rcp(new Callback(map, gmres.matrix)), x, b));
    if (gmres.preconditioner.apply != nullptr)
        problem->setRightPrec(rcp(new Callback(map, gmres.preconditioner)));
    problem->setInitResVec(b);
    problem->setProblem();

    const auto solver =
        Belos::SolverFactory<double, Vector, Operator>().create("GMRES", parameters(gmres));
    solver->setProblem(problem);
    solver->solve();
    copy_out(*x, solution);
    return solver->getNumIters();
}

} // namespace
} // namespace lamina_bridge

lamina_status lm_gmres_cycle(const lm_gmres *gmres, const double *rhs, double *solution,
                             int *iterations) {
    return lamina_bridge::guarded(
        "Belos", [&] { *iterations = lamina_bridge::run_cycle(*gmres, rhs, solution); });
}
