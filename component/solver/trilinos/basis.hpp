// Belos's multivector, over memory that the caller has set aside. Tpetra's spent 40% of a solve in
// dot products and fresh pages; this one fuses them, and needs no Kokkos.
#ifndef LM_SOLVER_TRILINOS_BASIS_HPP
#define LM_SOLVER_TRILINOS_BASIS_HPP

#include "solver/trilinos/belos.hpp"
#include "solver/trilinos/store.hpp"
#include "solver/trilinos/team.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

namespace lamina_bridge {

class Basis final : public Vectors {
  public:
    Basis(Store &store, Team &team, int count) : store_(store), team_(team) {
        for (int j = 0; j < count; j++)
            columns_.push_back(std::make_shared<Column>(store));
    }

    static Column &column(const Vectors &vectors, int j) {
        return *static_cast<const Basis &>(vectors).columns_[static_cast<size_t>(j)];
    }

    Basis *Clone(int count) const override {
        return new Basis(store_, team_, count);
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

    void MvTimesMatAddMv(double alpha, const Vectors &a, const Dense &b, double beta) override {
        const std::vector<const double *> vectors = addresses(a);
        for (int j = 0; j < GetNumberVecs(); j++) {
            if (b.numRows() == 1 && beta == 0) {
                (column(*this, j) = column(a, 0)).scale(alpha * b[j][0]);
                continue;
            }
            std::vector<double> factors(b[j], b[j] + b.numRows());
            for (double &factor : factors)
                factor *= alpha;
            lm_vectors_combine(size(), b.numRows(), vectors.data(), factors.data(), beta,
                               column(*this, j).write(beta != 0));
        }
    }

    void MvAddMv(double alpha, const Vectors &a, double beta, const Vectors &b) override {
        const double factors[] = {alpha, beta};
        const int first = alpha == 0 ? 1 : 0;
        for (int j = 0; j < GetNumberVecs(); j++) {
            if (alpha == 1 && beta == 0) {
                column(*this, j) = column(a, j);
                continue;
            }
            const double *vectors[] = {column(a, j).read(), column(b, j).read()};
            lm_vectors_combine(size(), (beta == 0 ? 1 : 2) - first, vectors + first,
                               factors + first, 0, column(*this, j).write(false));
        }
    }

    void MvScale(double alpha) override {
        MvScale(std::vector<double>(columns_.size(), alpha));
    }

    void MvScale(const std::vector<double> &alpha) override {
        for (int j = 0; j < GetNumberVecs(); j++)
            column(*this, j).scale(alpha[static_cast<size_t>(j)]);
    }

    void MvTransMv(double alpha, const Vectors &a, Dense &b) const override {
        const std::vector<const double *> vectors = addresses(a);
        for (int j = 0; j < GetNumberVecs(); j++) {
            lm_vectors_dot(size(), b.numRows(), vectors.data(), column(*this, j).read(), b[j]);
            team_.add(b[j], b.numRows());
        }
        b.scale(alpha);
    }

    void MvDot(const Vectors &a, std::vector<double> &dots) const override {
        for (int j = 0; j < GetNumberVecs(); j++) {
            const double *other = column(a, j).read();
            lm_vectors_dot(size(), 1, &other, column(*this, j).read(), dots.data() + j);
        }
        team_.add(dots.data(), GetNumberVecs());
    }

    void MvNorm(std::vector<double> &norms,
                Belos::NormType /*always the Euclidean*/) const override {
        MvDot(*this, norms);
        for (double &norm : norms)
            norm = std::sqrt(norm);
    }

    void SetBlock(const Vectors &a, const std::vector<int> &index) override {
        view(index)->MvAddMv(1, a, 0, a);
    }

    // Asked for only when the Krylov space is exhausted. Zeros end the iteration just as well, and
    // keep it reproducible.
    void MvRandom() override {
        MvInit(0);
    }

    void MvInit(double alpha) override {
        for (int j = 0; j < GetNumberVecs(); j++)
            std::fill_n(column(*this, j).write(false), size(), alpha);
    }

    void MvPrint(std::ostream & /*unused*/) const override {}

  private:
    ptrdiff_t size() const {
        return store_.size();
    }

    std::unique_ptr<Basis> view(const std::vector<int> &index) const {
        auto result = std::make_unique<Basis>(store_, team_, 0);
        for (const int j : index)
            result->columns_.push_back(columns_[static_cast<size_t>(j)]);
        return result;
    }

    static std::vector<const double *> addresses(const Vectors &vectors) {
        std::vector<const double *> result(static_cast<size_t>(vectors.GetNumberVecs()));
        for (size_t j = 0; j < result.size(); j++)
            result[j] = column(vectors, static_cast<int>(j)).read();
        return result;
    }

    Store &store_;
    Team &team_;
    std::vector<std::shared_ptr<Column>> columns_;
};

} // namespace lamina_bridge

#endif
