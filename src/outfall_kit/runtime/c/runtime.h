/* The runtime, up to the FMI functions of one version. A generated unit includes this file last. */

#include "instance.h"
#include "messages.h"
#include "resources.h"
#include "tables.h"
#include "evaluation.h"
#include "sparse.h"
#include "rodas.h"
#include "partly_implicit.h"
#include "solver.h"

/* Opens an FMI function: declares the instance `m`, and refuses a call out of order. */
#define ENTER(modes)             \
    Instance *m = c;             \
    if (!m) return STATUS_ERROR; \
    m->called = __func__;        \
    REQUIRE(m->s.mode & (modes), " may not be called in this state.")

#define REQUIRE(condition, complaint) \
    if (!(condition)) return fail(m, m->called, complaint)

/* The bodies of FMI functions for what these FMUs lack. An empty list of variables is no error. */
#define NOT_OFFERED_UNLESS(condition)         \
    {                                         \
        ENTER(ANY_MODE);                      \
        REQUIRE(condition, " is not offered."); \
        return STATUS_OK;                     \
    }
#define NOT_OFFERED NOT_OFFERED_UNLESS(0)

#include "life_cycle.h"
#include "values.h"
#include "tangent.h"
#include "co_simulation.h"
#include "model_exchange.h"

#if FMI_VERSION == 2
#include "fmi2.h"
#else
#include "fmi3.h"
#endif
