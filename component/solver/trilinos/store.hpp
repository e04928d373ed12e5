// The memory of Belos's vectors, which the caller has set aside.
#ifndef LM_SOLVER_TRILINOS_STORE_HPP
#define LM_SOLVER_TRILINOS_STORE_HPP

#include "solver/trilinos/bridge.h"

extern "C" {
#include "solver/krylov/vectors.h"
}

#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

namespace lamina_bridge {

// Hands out the last returned vector first, so that pages stay untouched until they are needed.
class Store {
  public:
    explicit Store(const lm_gmres &gmres) : size_(gmres.size) {
        for (ptrdiff_t i = lm_gmres_vectors(&gmres) - 1; i >= 0; i--)
            free_.push_back(gmres.space + i * gmres.stride);
    }

    std::shared_ptr<double> take() {
        if (free_.empty())
            throw std::logic_error("it needs more vectors than were set aside");
        double *vector = free_.back();
        free_.pop_back();
        return {vector, [this](double *used) { free_.push_back(used); }};
    }

    ptrdiff_t size() const {
        return size_;
    }

  private:
    ptrdiff_t size_;
    std::vector<double *> free_;
};

// Belos copies and scales vectors freely. Copies of this share their memory until one is written,
// and a factor is applied only when the entries are asked for.
class Column {
  public:
    explicit Column(Store &store) : store_(&store) {}

    double *read() {
        return data_ && factor_ == 1 ? data_.get() : write(true);
    }

    double *write(bool keep) {
        const double *old = data_.get();
        std::shared_ptr<double> own = data_.use_count() == 1 ? data_ : store_->take();
        if (keep && old && (old != own.get() || factor_ != 1))
            lm_vectors_combine(store_->size(), 1, &old, &factor_, 0, own.get());
        data_ = std::move(own);
        factor_ = 1;
        return data_.get();
    }

    void scale(double factor) {
        factor_ *= factor;
    }

    // The entries are the first times the second.
    std::pair<const double *, double> unscaled() {
        return {data_ ? data_.get() : read(), factor_};
    }

  private:
    Store *store_;
    std::shared_ptr<double> data_;
    double factor_ = 1;
};

} // namespace lamina_bridge

#endif
