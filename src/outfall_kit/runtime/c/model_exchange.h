/* Model Exchange, in any FMI version. Clock ticks and table rows are time events; there are no state events. */

#define EXCHANGING (INSTANTIATED | INITIALISING | EVENT | CONTINUOUS)
#define REQUIRE_STATES(array, n) REQUIRE(n == N_STATES && (array || n == 0), " was given the wrong number of states.")

/* `next_time` is DBL_MAX if no event is to come. */
static Status handle_events(Instance *m, double *next_time) {
    *next_time = DBL_MAX;
    if (prepare(m) != STATUS_OK) return STATUS_ERROR;
    tick_due_clocks(m);
    double next = next_event(m);
    if (next < DBL_MAX) {
        /* Whole seconds come back from days with rounding, and would then just miss the host's grid. */
        double seconds = next * SECONDS_PER_DAY, whole = floor(seconds + 0.5);
        *next_time = m->s.start_time + (fabs(seconds - whole) < INSTANT * SECONDS_PER_DAY / 2 ? whole : seconds);
    }
    return STATUS_OK;
}

static Status complete_step(Instance *m) { return prepare(m) == STATUS_OK ? run_checks(m, 0) : STATUS_ERROR; }

/* As when a parameter has moved a tick since the host last asked for the next event. */
static int event_is_overdue(Instance *m) { return next_event(m) < m->s.v[TIME] - INSTANT; }

/* Before the run, this sets the start time: some hosts give it no other way. */
static Status set_time(Instance *m, double time) {
    REQUIRE(is_finite(time), " needs a finite time.");
    State *s = &m->s;
    if (s->mode & (INSTANTIATED | INITIALISING)) s->start_time = time;
    if (time != s->start_time && !s->advanced) {
        if (prepare(m) != STATUS_OK) return STATUS_ERROR;
        s->advanced = 1;
    }
    s->time = time;
    move_to(m, (time - s->start_time) / SECONDS_PER_DAY);
    return STATUS_OK;
}

static Status set_states(Instance *m, const double states[], size_t n) {
    REQUIRE_STATES(states, n);
    for (size_t i = 0; i < n; i++) m->s.v[i] = states[i];
    m->s.outputs_stale = 1;
    return STATUS_OK;
}

static Status get_states(Instance *m, double states[], size_t n) {
    REQUIRE_STATES(states, n);
    for (size_t i = 0; i < n; i++) states[i] = m->s.v[i];
    return STATUS_OK;
}

/* A trial point may be wild, so a rate that is not finite asks the host for a shorter step. */
static Status get_rates(Instance *m, double rates[], size_t n) {
    REQUIRE_STATES(rates, n);
    if (prepare(m) != STATUS_OK) return STATUS_ERROR;
    model_rates(m->s.v, m->rates);
    Status status = STATUS_OK;
    for (size_t i = 0; i < n; i++) {
        rates[i] = m->rates[i] / SECONDS_PER_DAY;
        if (!is_finite(rates[i])) status = STATUS_DISCARD;
    }
    return status;
}

static Status get_nominals(Instance *m, double nominals[], size_t n) {
    REQUIRE_STATES(nominals, n);
    for (size_t i = 0; i < n; i++) nominals[i] = variables[i].nominal;
    return STATUS_OK;
}
