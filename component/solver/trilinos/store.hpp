// The memory of Belos's vectors, which the caller has set aside.
#ifndef LM_SOLVER_TRILINOS_STORE_HPP
#define LM_SOLVER_TRILINOS_STORE_HPP

#include "solver/trilinos/bridge.h"

#include <algorithm>
#include <memory>
#include <stdexcept>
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

// Belos copies vectors freely. Copies of this share their memory until one is written.
class Column {
  public:
    explicit Column(Store &store) : store_(&store) {}

    double *read() {
        return data_ ? data_.get() : write(false);
    }

    double *write(bool keep) {
        if (data_.use_count() != 1) {
            std::shared_ptr<double> own = store_->take();
            if (keep && data_)
                std::copy_n(data_.get(), store_->size(), own.get());
            data_ = std::move(own);
        }
        return data_.get();
    }

  private:
    Store *store_;
    std::shared_ptr<double> data_;
};

} // namespace lamina_bridge

#endif
