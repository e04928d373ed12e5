// The ranks that iterate together. Any of them may throw, as when Belos cannot allocate, and cannot
// know what the others will do next. So every collective step starts with the same reduction, and
// a rank that has failed joins just one more, to say so.
#ifndef LM_SOLVER_TRILINOS_TEAM_HPP
#define LM_SOLVER_TRILINOS_TEAM_HPP

#include "solver/trilinos/guard.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace lamina_bridge {

class Team {
  public:
    explicit Team(MPI_Comm comm) : comm_(comm) {}

    // Sums over the ranks. Throws if another has failed; that one reports it.
    void add(double *values, int count) {
        do {
            const int part = std::min(count, most_values);
            Message message{};
            std::copy_n(values, part, message.begin());
            if (!reduce(message))
                throw std::runtime_error("MPI_Allreduce reported an error");
            if (disbanded_)
                throw Failure{LAMINA_OK};
            values = std::copy_n(message.begin(), part, values);
            count -= part;
        } while (count > 0);
    }

    // Comes before any other communication, and at the end.
    void meet() {
        add(nullptr, 0);
    }

    void leave() noexcept {
        Message message{};
        message.back() = 1;
        if (!disbanded_)
            reduce(message);
    }

  private:
    static constexpr int most_values = 63;
    using Message = std::array<double, most_values + 1>; // the last counts failures

    bool reduce(Message &message) noexcept {
        const bool sent =
            comm_ == MPI_COMM_NULL || MPI_Allreduce(MPI_IN_PLACE, message.data(), most_values + 1,
                                                    MPI_DOUBLE, MPI_SUM, comm_) == MPI_SUCCESS;
        disbanded_ = !sent || message.back() > 0;
        return sent;
    }

    MPI_Comm comm_;
    bool disbanded_ = false;
};

} // namespace lamina_bridge

#endif
