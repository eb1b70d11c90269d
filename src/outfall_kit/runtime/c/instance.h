/* One instance of the unit. Arrays have a spare entry, since C has no empty ones. */

/* Bits, so that a function can name all the modes that allow it. */
enum {
    INSTANTIATED = 1,
    INITIALISING = 2,
    STEPPING = 4,
    EVENT = 8,
    CONTINUOUS = 16,
    TERMINATED = 32,
    FAILED = 64,
    RUNNING = STEPPING | EVENT | CONTINUOUS,
    ANY_MODE = 127
};

/* Some columns of the Jacobian: a list of their ranks, and whether each rank is in it. */
typedef struct {
    int count, ranks[N_STATES + 1];
    char taken[N_STATES + 1];
} Columns;

/* All that a saved FMU state holds. It has no pointers, so its bytes are its serial form. */
typedef struct {
    char guid[sizeof MODEL_GUID];
    int mode;
    double v[N_VALUES];
    double start_time, time, stop_time; /* the host's seconds; v[TIME] is days since the start */
    double tolerance;
    double step; /* the solver's next, in days; 0 before the first */

    /* The partly implicit method keeps its columns for a few steps, unless they grow longer than this. */
    Columns stiff;
    double stiff_jacobian[N_ENTRIES + 1], stiff_until;
    int stiff_steps_left;
    double factorised_step; /* that of `lu`, if it has those columns; else 0 */
    double lu[N_ENTRIES + 1];

    /* Inputs follow a parabola through a step: value at its start, then derivatives per day. */
    double input_day, input_value[N_INPUTS + 1], input_slope[N_INPUTS + 1], input_curvature[N_INPUTS + 1];
    int inputs_move;

    /* For extrapolating inputs: as last given by the host, as given a step before, and their slope then. */
    double extrapolate, input_given[N_INPUTS + 1], input_before[N_INPUTS + 1], slope_before[N_INPUTS + 1];

    double sampled_start[N_SAMPLED + 1], ticks[N_CLOCKS + 1];
    int warned[N_CHECKS + 1];
    int advanced; /* whether time has moved since the start */
    int constants_stale, outputs_stale;
} State;

typedef struct {
    double *rows;
    size_t n_rows, row;
} Table;

enum { RODAS_STAGES = 6, LONGEST_MESSAGE = 1023 };

typedef struct {
    State s;
    int co_simulation;
    char *name;
    Logger logger;
    void *environment;
    const char *called; /* the FMI function that is running */
    Table tables[N_TABLES + 1];

    char message[LONGEST_MESSAGE + 1];
    size_t message_length;

    /* Scratch space. */
    double y[N_STATES + 1], rates[N_STATES + 1], rates_in_time[N_STATES + 1], column[N_STATES + 4];
    double stages[RODAS_STAGES][N_STATES + 1];
    double jacobian[N_ENTRIES + 1];
    Columns all_columns;
    double checked[N_CHECKS + N_QUOTED + 1];
    double clock_times[2 * N_CLOCKS + 1], sampled[N_SAMPLED + 1];
    double tape_values[N_TAPE + 1], changes[N_CHANGES + 1];

    /* Whether `jacobian` and `tape_values` are those at `derived_at`. */
    double derived_at[TIME + 1];
    int has_jacobian, has_tape;
} Instance;

static void reset_state(State *s) {
    memset(s, 0, sizeof *s);
    memcpy(s->guid, MODEL_GUID, sizeof s->guid);
    s->mode = INSTANTIATED;
    for (int i = 0; i < N_VARIABLES; i++) s->v[i] = variables[i].start;
    memcpy(s->sampled_start, s->v + FIRST_SAMPLED, N_SAMPLED * sizeof(double));
    memcpy(s->input_given, s->v + FIRST_INPUT, N_INPUTS * sizeof(double));
    s->extrapolate = EXTRAPOLATES;
    s->stop_time = DBL_MAX;
    s->tolerance = 1e-6;
    s->constants_stale = s->outputs_stale = 1;
}
