// Turning exceptions into a status at the edge of the bridge.
#ifndef LM_SOLVER_TRILINOS_GUARD_HPP
#define LM_SOLVER_TRILINOS_GUARD_HPP

#include "solver/trilinos/bridge.h"

extern "C" {
#include "base/error.h"
}

#include <exception>
#include <new>

namespace lamina_bridge {

// Carries the status of a C callback out through Trilinos. The message is already set.
struct Failure {
    lamina_status status;
};

template <class Work>
lamina_status guarded(const char *package, Work work) noexcept {
    try {
        work();
        return LAMINA_OK;
    } catch (const Failure &failure) {
        return failure.status;
    } catch (const std::bad_alloc &) {
        return LM_OUT_OF_MEMORY();
    } catch (const std::exception &error) {
        return LM_FAIL(LAMINA_DEPENDENCY_FAILED, "%s failed: %s", package, error.what());
    } catch (...) {
        return LM_FAIL(LAMINA_DEPENDENCY_FAILED, "%s failed", package);
    }
}

} // namespace lamina_bridge

#endif
