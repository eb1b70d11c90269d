/* What a generated unit and the runtime share. The unit defines its settings and N_ sizes first, and then:

   model_constants    stores what depends on the parameters only
   model_outputs      stores the outputs
   model_recorded     stores those outputs that are `recorded_apart`
   model_rates        the states' rates of change, per day
   model_jacobian     the nonzero d(rate)/d(state), at their places in the LU pattern
   model_checks       1 or 0 for each check (1 is failed), then the values that the messages quote
   model_clock_times  each clock's first tick and period, in days
   model_tick         the new sampled states, after one clock's tick
   model_operation    one step of the tape, from which directional derivatives come

   All of it is static, so that several units can be linked into one program. */

#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* for dladdr */
#endif
#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if FMI_VERSION == 2
#include "fmi2Functions.h"
typedef fmi2Status Status;
typedef fmi2CallbackLogger Logger;
#else
#include "fmi3Functions.h"
typedef fmi3Status Status;
typedef fmi3LogMessageCallback Logger;
#endif

/* Both versions number them alike. */
#define STATUS_OK ((Status)0)
#define STATUS_WARNING ((Status)1)
#define STATUS_DISCARD ((Status)2)
#define STATUS_ERROR ((Status)3)

/* For long functions that are seldom called, where optimising only slows the build. */
#ifdef __clang__
#define SELDOM __attribute__((optnone, noinline))
#define UNROLLED _Pragma("unroll")
#else
#define SELDOM
#define UNROLLED
#endif

#define SECONDS_PER_DAY 86400.0

/* Places in the value array. Up to TIME they are value references too. */
enum {
    FIRST_INPUT = N_STATES,
    FIRST_PARAMETER = FIRST_INPUT + N_INPUTS,
    FIRST_SAMPLED = FIRST_PARAMETER + N_PARAMETERS,
    FIRST_OUTPUT = FIRST_SAMPLED + N_SAMPLED,
    N_VARIABLES = FIRST_OUTPUT + N_OUTPUTS,
    TIME = N_VARIABLES
};

/* The value references after those. */
enum {
    FIRST_RATE_REFERENCE = N_VARIABLES,
    EXTRAPOLATE_REFERENCE = FIRST_RATE_REFERENCE + N_STATES,
    TIME_REFERENCE
};

typedef struct {
    const char *name, *bounds;
    double start, nominal, low, high;
} Variable;

typedef struct {
    int fatal, n_quoted;
} Check;

typedef struct {
    const char *file;
    int first_value, n_columns;
} TableLayout;

enum { TAPE_SLOT = -1, TAPE_NUMBER = -2 };

/* An operation on the results of earlier steps, or else the place of a value or a number. */
typedef struct {
    int operation, a, b, c;
} TapeStep;

/* One change adds to another, times the result of a step of the tape. */
typedef struct {
    int to, from, partial;
} Link;

static inline double least(double a, double b) { return b < a ? b : a; }
static inline double greatest(double a, double b) { return b > a ? b : a; }
static inline double square(double a) { return a * a; }
static inline int is_finite(double a) { return fabs(a) <= DBL_MAX; }

/* Powers are slow, and many are of what seldom changes, such as a temperature. */
static inline double remembered_exp(double *memory, double exponent) {
    if (memory[0] != exponent || memory[1] == 0) memory[0] = exponent, memory[1] = exp(exponent);
    return memory[1];
}

static inline double remembered_pow(double *memory, double base, double exponent) {
    if (memory[0] != base || memory[1] != exponent || memory[2] == 0)
        memory[0] = base, memory[1] = exponent, memory[2] = pow(base, exponent);
    return memory[2];
}
