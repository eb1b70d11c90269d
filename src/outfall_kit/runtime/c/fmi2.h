/* FMI 2.0 on top of the runtime. A generated unit includes this file last. */

#include "instance.h"
#include "messages.h"
#include "tables.h"
#include "evaluation.h"
#include "solver.h"

/* Opens an FMI function: declares the instance `m`, and refuses a call out of order. */
#define ENTER(modes)            \
    Instance *m = c;            \
    if (!m) return fmi2Error;   \
    if (!(m->s.mode & (modes))) \
    return fail(m, __func__, " may not be called in this state.")

#define REQUIRE(condition, complaint) \
    if (!(condition)) return fail(m, __func__, complaint)

#include "fmi2_common.h"
#include "fmi2_co_simulation.h"
#include "fmi2_model_exchange.h"
