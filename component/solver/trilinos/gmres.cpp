// Belos's GMRES iteration on an operator that is a C callback. Its solver managers are left out:
// they restart, and check the true residual, which the caller does anyway.
#include "solver/trilinos/basis.hpp"

namespace lamina_bridge {
namespace {

using Teuchos::rcp;

// What the operator and the test of convergence share.
struct Progress {
    double residual = 1;
    bool is_cut_short = false;
    std::vector<Column> directions; // of flexible GMRES
};

class Callback : public Operator {
  public:
    Callback(const lm_gmres &gmres, Store &store, Team &team, Progress &progress)
        : gmres_(gmres), store_(store), team_(team), progress_(progress) {}

    void Apply(const Vectors &x, Vectors &y, Belos::ETrans /*never transposed*/) const override {
        Column &result = Basis::column(y, 0);
        lm_gmres_request request = {Basis::column(x, 0).read(), result.write(false), nullptr,
                                    gmres_.tolerance / progress_.residual, false};
        if (gmres_.flexible) {
            progress_.directions.emplace_back(store_);
            request.direction = progress_.directions.back().write(false);
        }
        team_.meet();
        if (const lamina_status status = gmres_.apply(gmres_.context, &request))
            throw Failure{status};
        if (request.result != result.read())
            std::swap(result, progress_.directions.back());
        progress_.is_cut_short = request.is_last;
    }

  private:
    const lm_gmres &gmres_;
    Store &store_;
    Team &team_;
    Progress &progress_;
};

// Stops on NaN too, which the caller then finds in the residual.
class BelowTolerance : public OnVectors<Belos::StatusTest> {
  public:
    BelowTolerance(double tolerance, Progress &progress)
        : tolerance_(tolerance), progress_(progress) {}

    Belos::StatusType checkStatus(OnVectors<Belos::Iteration> *iteration) override {
        std::vector<double> norms(1);
        iteration->getNativeResiduals(&norms);
        progress_.residual = norms[0];
        const bool goes_on = norms[0] > tolerance_ && !progress_.is_cut_short;
        return status_ = goes_on || iteration->getNumIters() == 0 ? Belos::Failed : Belos::Passed;
    }

    Belos::StatusType getStatus() const override {
        return status_;
    }

    void reset() override {}
    void print(std::ostream & /*unused*/, int /*unused*/) const override {}

  private:
    double tolerance_;
    Progress &progress_;
    Belos::StatusType status_ = Belos::Undefined;
};

// Belos's update combines its basis. That of flexible GMRES has the same coefficients.
void replace_basis(const Vectors &basis, const std::vector<Column> &directions) {
    for (size_t j = 0; j < directions.size(); j++)
        Basis::column(basis, static_cast<int>(j)) = directions[j];
}

lm_gmres_outcome run_cycle(const lm_gmres &gmres, Team &team) {
    Store store(gmres);
    Progress progress;
    const auto start = rcp(new Basis(store, team, 1));
    Basis::column(*start, 0).read(); // takes the first vector
    const auto problem = rcp(new OnVectors<Belos::LinearProblem>(
        rcp(new Callback(gmres, store, team, progress)), start, start));

    Teuchos::ParameterList parameters;
    parameters.set("Num Blocks", gmres.max_iterations);
    OnVectors<Belos::PseudoBlockGmresIter> iteration(
        problem, rcp(new Belos::OutputManager<double>),
        rcp(new BelowTolerance(gmres.tolerance, progress)),
        rcp(new OnVectors<Belos::ICGSOrthoManager>("Lamina", Teuchos::null, gmres.passes)),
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

    replace_basis(*iteration.getState().V[0], progress.directions);
    const auto solution = Basis::column(*iteration.getCurrentUpdate(), 0).unscaled();
    team.meet();
    return {solution.first, solution.second, iteration.getNumIters(), progress.residual};
}

} // namespace
} // namespace lamina_bridge

lamina_status lm_gmres_cycle(const lm_gmres *gmres, lm_gmres_outcome *outcome) {
    using namespace lamina_bridge;
    Team team(gmres->comm);
    const lamina_status status = guarded("Belos", [&] { *outcome = run_cycle(*gmres, team); });
    if (status != LAMINA_OK)
        team.leave();
    return status;
}
