// MueLu's uncoupled aggregation, on one rank's part of a 2D graph.
#include "solver/trilinos/tpetra.hpp"

#include <MueLu_Aggregates.hpp>
#include <MueLu_FactoryManager.hpp>
#include <MueLu_LWGraph.hpp>
#include <MueLu_Level.hpp>
#include <MueLu_NoFactory.hpp>
#include <MueLu_UncoupledAggregationFactory.hpp>
#include <Teuchos_DefaultSerialComm.hpp>
#include <Xpetra_MapFactory.hpp>

namespace lamina_bridge {
namespace {

using Node = Map::node_type;
using Graph = MueLu::GraphBase<Local, Global, Node>;

RCP<Graph> make_graph(int count, const int *starts, const int *neighbours) {
    const auto map = Xpetra::MapFactory<Local, Global, Node>::Build(
        Xpetra::UseTpetra, static_cast<Xpetra::global_size_t>(count), 0,
        rcp(new Teuchos::SerialComm<int>));
    const auto graph = rcp(new MueLu::LWGraph<Local, Global, Node>(
        Teuchos::arcp(starts, 0, count + 1, false),
        Teuchos::arcp(neighbours, 0, starts[count], false), map, map));
    graph->SetBoundaryNodeMap(Teuchos::ArrayRCP<const bool>(count, false));
    return graph;
}

void aggregate(const RCP<Graph> &graph, int *aggregates) {
    MueLu::UncoupledAggregationFactory<Local, Global, Node> factory;
    factory.SetVerbLevel(MueLu::None);
    factory.SetFactory("Graph", MueLu::NoFactory::getRCP());
    factory.SetFactory("DofsPerNode", MueLu::NoFactory::getRCP());
    MueLu::Level level;
    level.SetLevelID(0);
    level.setlib(Xpetra::UseTpetra);
    level.Set("Graph", graph);
    level.Set<Local>("DofsPerNode", 1);
    level.Request("Aggregates", &factory);
    factory.Build(level);
    const auto result =
        level.Get<RCP<MueLu::Aggregates<Local, Global, Node>>>("Aggregates", &factory);
    const auto numbers = result->GetVertex2AggId()->getData(0);
    std::copy(numbers.begin(), numbers.end(), aggregates);
}

// MueLu's verbosity is global, and the host may have its own use for it.
class Silence {
  public:
    Silence() : level_(MueLu::VerboseObject::GetDefaultVerbLevel()) {
        MueLu::VerboseObject::SetDefaultVerbLevel(MueLu::None);
    }
    Silence(const Silence &) = delete;
    Silence &operator=(const Silence &) = delete;
    ~Silence() {
        MueLu::VerboseObject::SetDefaultVerbLevel(level_);
    }

  private:
    MueLu::VerbLevel level_;
};

} // namespace
} // namespace lamina_bridge

lamina_status lm_aggregate(int count, const int *starts, const int *neighbours, int *aggregates) {
    using namespace lamina_bridge;
    return guarded("MueLu", [&] {
        // MueLu keeps global state. This waits for no other rank, so a lock cannot hang.
        static std::mutex turn;
        const std::lock_guard<std::mutex> lock(turn);
        start_kokkos();
        const Silence silence;
        aggregate(make_graph(count, starts, neighbours), aggregates);
    });
}
