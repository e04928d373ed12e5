// Belos's multivector, over memory that the caller has set aside. Tpetra's spent 40% of a solve in
// dot products and fresh pages; this one fuses them, and needs no Kokkos.
#ifndef LM_SOLVER_TRILINOS_BASIS_HPP
#define LM_SOLVER_TRILINOS_BASIS_HPP

#include "solver/trilinos/guard.hpp"

extern "C" {
#include "solver/vectors.h"
}

// Belos's timers live in one unguarded table, which threads and the host would share.
#include <BelosConfigDefs.hpp>
#undef BELOS_TEUCHOS_TIME_MONITOR

#include <BelosMultiVec.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

namespace lamina_bridge {

// Hands out vectors when they are first used, the last returned first, so that pages stay untouched
// until an iteration needs them.
class Store {
  public:
    explicit Store(const lm_gmres &gmres) : gmres_(gmres) {
        const int count = gmres.max_iterations + LM_GMRES_SPARE_VECTORS;
        for (ptrdiff_t i = count - 1; i >= 0; i--)
            free_.push_back(gmres.space + i * gmres.size);
    }

    double *take() {
        if (free_.empty())
            throw std::logic_error("it needs more vectors than were set aside");
        double *vector = free_.back();
        free_.pop_back();
        return vector;
    }

    void give_back(double *vector) {
        free_.push_back(vector);
    }

    const lm_gmres &gmres() const {
        return gmres_;
    }

  private:
    const lm_gmres &gmres_;
    std::vector<double *> free_;
};

class Column {
  public:
    explicit Column(Store &store) : store_(store) {}
    Column(const Column &) = delete;
    Column &operator=(const Column &) = delete;

    ~Column() {
        if (data_ != nullptr)
            store_.give_back(data_);
    }

    double *data() {
        return data_ != nullptr ? data_ : data_ = store_.take();
    }

  private:
    Store &store_;
    double *data_ = nullptr;
};

class Basis final : public Belos::MultiVec<double> {
    using Base = Belos::MultiVec<double>;
    using Dense = Teuchos::SerialDenseMatrix<int, double>;

  public:
    Basis(Store &store, int count) : store_(store) {
        for (int j = 0; j < count; j++)
            columns_.push_back(std::make_shared<Column>(store));
    }

    static double *data(const Base &vectors, int j) {
        return static_cast<const Basis &>(vectors).columns_[static_cast<size_t>(j)]->data();
    }

    Basis *Clone(int count) const override {
        return new Basis(store_, count);
    }

    Basis *CloneCopy() const override {
        std::unique_ptr<Basis> copy(Clone(GetNumberVecs()));
        copy->MvAddMv(1, *this, 0, *this);
        return copy.release();
    }

    Basis *CloneCopy(const std::vector<int> &index) const override {
        return view(index)->CloneCopy();
    }

    Basis *CloneViewNonConst(const std::vector<int> &index) override {
        return view(index).release();
    }

    const Basis *CloneView(const std::vector<int> &index) const override {
        return view(index).release();
    }

    // Belos only compares this with the size of its basis.
    ptrdiff_t GetGlobalLength() const override {
        return PTRDIFF_MAX;
    }

    int GetNumberVecs() const override {
        return static_cast<int>(columns_.size());
    }

    void MvTimesMatAddMv(double alpha, const Base &a, const Dense &b, double beta) override {
        const std::vector<const double *> vectors = addresses(a);
        for (int j = 0; j < GetNumberVecs(); j++) {
            std::vector<double> factors(b[j], b[j] + b.numRows());
            for (double &factor : factors)
                factor *= alpha;
            lm_vectors_combine(size(), b.numRows(), vectors.data(), factors.data(), beta,
                               data(*this, j));
        }
    }

    void MvAddMv(double alpha, const Base &a, double beta, const Base &b) override {
        const double factors[] = {alpha, beta};
        const int first = alpha == 0 ? 1 : 0;
        for (int j = 0; j < GetNumberVecs(); j++) {
            const double *vectors[] = {data(a, j), data(b, j)};
            lm_vectors_combine(size(), (beta == 0 ? 1 : 2) - first, vectors + first,
                               factors + first, 0, data(*this, j));
        }
    }

    void MvScale(double alpha) override {
        MvScale(std::vector<double>(columns_.size(), alpha));
    }

    void MvScale(const std::vector<double> &alpha) override {
        for (int j = 0; j < GetNumberVecs(); j++)
            lm_vectors_combine(size(), 0, nullptr, nullptr, alpha[static_cast<size_t>(j)],
                               data(*this, j));
    }

    void MvTransMv(double alpha, const Base &a, Dense &b) const override {
        const std::vector<const double *> vectors = addresses(a);
        for (int j = 0; j < GetNumberVecs(); j++) {
            lm_vectors_dot(size(), b.numRows(), vectors.data(), data(*this, j), b[j]);
            add_over_ranks(b[j], b.numRows());
        }
        b.scale(alpha);
    }

    void MvDot(const Base &a, std::vector<double> &dots) const override {
        for (int j = 0; j < GetNumberVecs(); j++) {
            const double *other = data(a, j);
            lm_vectors_dot(size(), 1, &other, data(*this, j), dots.data() + j);
        }
        add_over_ranks(dots.data(), GetNumberVecs());
    }

    void MvNorm(std::vector<double> &norms,
                Belos::NormType /*always the Euclidean*/) const override {
        MvDot(*this, norms);
        for (double &norm : norms)
            norm = std::sqrt(norm);
    }

    void SetBlock(const Base &a, const std::vector<int> &index) override {
        view(index)->MvAddMv(1, a, 0, a);
    }

    // Asked for only when the Krylov space is exhausted. Zeros end the iteration just as well, and
    // keep it reproducible.
    void MvRandom() override {
        MvInit(0);
    }

    void MvInit(double alpha) override {
        for (int j = 0; j < GetNumberVecs(); j++)
            std::fill_n(data(*this, j), size(), alpha);
    }

    void MvPrint(std::ostream & /*unused*/) const override {}

  private:
    ptrdiff_t size() const {
        return store_.gmres().size;
    }

    std::unique_ptr<Basis> view(const std::vector<int> &index) const {
        auto result = std::make_unique<Basis>(store_, 0);
        for (const int j : index)
            result->columns_.push_back(columns_[static_cast<size_t>(j)]);
        return result;
    }

    static std::vector<const double *> addresses(const Base &vectors) {
        std::vector<const double *> result(static_cast<size_t>(vectors.GetNumberVecs()));
        for (size_t j = 0; j < result.size(); j++)
            result[j] = data(vectors, static_cast<int>(j));
        return result;
    }

    void add_over_ranks(double *values, int count) const {
        if (store_.gmres().comm != MPI_COMM_NULL &&
            MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, store_.gmres().comm) !=
                MPI_SUCCESS)
            throw std::runtime_error("MPI_Allreduce reported an error");
    }

    Store &store_;
    std::vector<std::shared_ptr<Column>> columns_;
};

} // namespace lamina_bridge

#endif
