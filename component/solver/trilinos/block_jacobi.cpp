// Ifpack2 block Jacobi by layers. Unknown (column, layer) has the number layer x total + column,
// and each rank takes a contiguous range of layers.
#include "solver/trilinos/guard.hpp"

#include <Ifpack2_Factory.hpp>
#include <Kokkos_Core.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Teuchos_DefaultSerialComm.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_MultiVector.hpp>

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

namespace lamina_bridge {
namespace {

using Matrix = Tpetra::CrsMatrix<double>;
using Solver = Ifpack2::Preconditioner<double>;
using Map = Tpetra::Map<>;
using Vector = Tpetra::MultiVector<double>;
using Global = Map::global_ordinal_type;
using Local = Map::local_ordinal_type;
using Teuchos::RCP;
using Teuchos::rcp;

// Kokkos cannot start twice, so it starts once, if the host has not started it, and never stops.
void start_kokkos() {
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

RCP<const Teuchos::Comm<int>> wrap(MPI_Comm comm) {
    if (comm == MPI_COMM_NULL)
        return rcp(new Teuchos::SerialComm<int>);
    return rcp(new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(comm), 1));
}

// Asks Tpetra to add up the ranks' sizes.
Tpetra::global_size_t unknown_size() {
    return Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid();
}

void copy_in(const double *values, Vector &vector) {
    std::copy_n(values, vector.getLocalLength(), vector.getDataNonConst(0).getRawPtr());
}

void copy_out(const Vector &vector, double *values) {
    std::copy_n(vector.getData(0).getRawPtr(), vector.getLocalLength(), values);
}

RCP<const Map> map_by_columns(const lm_layered_matrix &matrix,
                              const RCP<const Teuchos::Comm<int>> &comm) {
    std::vector<Global> rows;
    for (ptrdiff_t i = 0; i < matrix.owned; i++)
        for (ptrdiff_t k = 0; k < matrix.layers; k++)
            rows.push_back(k * matrix.total + matrix.numbers[i]);
    return rcp(new Map(unknown_size(), rows.data(), static_cast<Local>(rows.size()), 0, comm));
}

RCP<const Map> map_by_layers(const lm_layered_matrix &matrix,
                             const RCP<const Teuchos::Comm<int>> &comm) {
    const auto first_of = [&](int rank) { return matrix.layers * rank / comm->getSize(); };
    const ptrdiff_t layers = first_of(comm->getRank() + 1) - first_of(comm->getRank());
    return rcp(new Map(unknown_size(), static_cast<size_t>(layers * matrix.total), 0, comm));
}

size_t longest_row(const lm_layered_matrix &matrix, MPI_Comm comm) {
    int64_t longest = 1;
    for (ptrdiff_t i = 0; i < matrix.owned; i++)
        longest = std::max<int64_t>(longest, matrix.starts[i + 1] - matrix.starts[i]);
    if (comm != MPI_COMM_NULL)
        MPI_Allreduce(MPI_IN_PLACE, &longest, 1, MPI_INT64_T, MPI_MAX, comm);
    return static_cast<size_t>(longest);
}

void insert_rows(const lm_layered_matrix &matrix, Matrix &target) {
    std::vector<Global> columns;
    std::vector<double> entries;
    for (ptrdiff_t i = 0; i < matrix.owned; i++) {
        for (ptrdiff_t k = 0; k < matrix.layers; k++) {
            columns.clear();
            entries.clear();
            for (ptrdiff_t slot = matrix.starts[i]; slot < matrix.starts[i + 1]; slot++) {
                columns.push_back(k * matrix.total + matrix.numbers[matrix.columns[slot]]);
                entries.push_back(matrix.entries[slot * matrix.layers + k]);
            }
            target.insertGlobalValues(k * matrix.total + matrix.numbers[i],
                                      static_cast<Local>(columns.size()), entries.data(),
                                      columns.data());
        }
    }
}

// Whole layers need no other rank. Without a communicator, neither a rank with no layers nor one
// that fails can leave the others waiting inside Ifpack2.
RCP<Matrix> serial_copy(const Matrix &layers, size_t row_length) {
    const Map &rows = *layers.getRowMap();
    const Global first = rows.getMinGlobalIndex();
    const Global count = rows.getMaxGlobalIndex() - first + 1;
    const RCP<const Map> map =
        rcp(new Map(static_cast<Tpetra::global_size_t>(count), 0, wrap(MPI_COMM_NULL)));
    auto copy = rcp(new Matrix(map, row_length));
    std::vector<Global> column_space(row_length);
    std::vector<double> entry_space(row_length);
    Matrix::nonconst_global_inds_host_view_type columns(column_space.data(), row_length);
    Matrix::nonconst_values_host_view_type entries(entry_space.data(), row_length);
    for (Global row = 0; row < count; row++) {
        size_t length = 0;
        layers.getGlobalRowCopy(first + row, columns, entries, length);
        for (size_t j = 0; j < length; j++)
            columns(j) -= first;
        copy->insertGlobalValues(row, static_cast<Local>(length), entries.data(), columns.data());
    }
    copy->fillComplete();
    return copy;
}

RCP<Solver> factor(const RCP<const Matrix> &matrix, int64_t layer_size) {
    const auto rows = static_cast<Local>(matrix->getGlobalNumRows());
    Teuchos::ArrayRCP<Local> layer_of_row(rows);
    for (Local row = 0; row < rows; row++)
        layer_of_row[row] = static_cast<Local>(row / layer_size);
    Teuchos::ParameterList list;
    list.set("relaxation: type", "Jacobi");
    list.set("relaxation: container", "SparseAmesos2");
    list.set("partitioner: type", "user");
    list.set("partitioner: local parts", static_cast<Local>(rows / layer_size));
    list.set("partitioner: map", layer_of_row);
    list.set("Amesos2 solver name", "KLU2");
    list.sublist("Amesos2");
    auto solver = Ifpack2::Factory::create<Tpetra::RowMatrix<double>>("BLOCK_RELAXATION", matrix);
    solver->setParameters(list);
    solver->initialize();
    solver->compute();
    return solver;
}

// Trilinos keeps global state, so serial instances take turns. Others must not: they wait for other
// ranks, and a lock could hang them.
std::unique_lock<std::mutex> take_turn(bool is_serial) {
    static std::mutex turn;
    return is_serial ? std::unique_lock<std::mutex>(turn) : std::unique_lock<std::mutex>();
}

} // namespace
} // namespace lamina_bridge

using namespace lamina_bridge;

struct lm_block_jacobi {
    lm_block_jacobi(MPI_Comm comm, const lm_layered_matrix &matrix)
        : serial(comm == MPI_COMM_NULL), by_columns(map_by_columns(matrix, wrap(comm)), 1),
          by_layers(map_by_layers(matrix, by_columns.getMap()->getComm()), 1),
          move(by_columns.getMap(), by_layers.getMap()) {
        const size_t row_length = longest_row(matrix, comm);
        Matrix columns(by_columns.getMap(), row_length);
        Matrix layers(by_layers.getMap(), row_length);
        insert_rows(matrix, columns);
        layers.doExport(columns, move, Tpetra::INSERT);
        if (by_layers.getLocalLength() == 0)
            return;
        solver = factor(serial_copy(layers, row_length), matrix.total);
        rhs = Vector(solver->getDomainMap(), 1);
        solution = Vector(solver->getDomainMap(), 1);
    }

    void apply(const double *x, double *result) {
        copy_in(x, by_columns);
        by_layers.doExport(by_columns, move, Tpetra::INSERT);
        if (!solver.is_null()) {
            copy_in(by_layers.getData(0).getRawPtr(), rhs);
            solver->apply(rhs, solution);
            copy_in(solution.getData(0).getRawPtr(), by_layers);
        }
        by_columns.doImport(by_layers, move, Tpetra::INSERT);
        copy_out(by_columns, result);
    }

    bool is_serial() const {
        return serial;
    }

  private:
    bool serial;
    Vector by_columns, by_layers;
    Tpetra::Export<> move;
    RCP<Solver> solver; // null on a rank with no layers
    Vector rhs, solution;
};

lamina_status lm_block_jacobi_create(MPI_Comm comm, const lm_layered_matrix *matrix,
                                     lm_block_jacobi **jacobi) {
    return guarded("Ifpack2", [&] {
        const auto turn = take_turn(comm == MPI_COMM_NULL);
        start_kokkos();
        *jacobi = new lm_block_jacobi(comm, *matrix);
    });
}

lamina_status lm_block_jacobi_apply(lm_block_jacobi *jacobi, const double *x, double *result) {
    return guarded("Ifpack2", [&] {
        const auto turn = take_turn(jacobi->is_serial());
        jacobi->apply(x, result);
    });
}

void lm_block_jacobi_destroy(lm_block_jacobi *jacobi) {
    const auto turn = take_turn(jacobi != nullptr && jacobi->is_serial());
    delete jacobi;
}
