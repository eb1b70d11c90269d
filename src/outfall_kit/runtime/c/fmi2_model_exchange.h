/* FMI 2.0 Model Exchange. Clock ticks and table rows are time events; there are no state events. */

#define EXCHANGING (INITIALISING | EVENT | CONTINUOUS | TERMINATED)
#define REQUIRE_STATES(array, n) REQUIRE(n == N_STATES && (array || n == 0), " was given the wrong number of states.")

fmi2Status fmi2EnterEventMode(fmi2Component c) {
    ENTER(EVENT | CONTINUOUS);
    m->s.mode = EVENT;
    return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
    ENTER(EVENT);
    REQUIRE(info, " was given no event info.");
    if (prepare(m) != fmi2OK) return fmi2Error;
    tick_due_clocks(m);
    double next = next_event(m);
    memset(info, 0, sizeof *info);
    info->nextEventTimeDefined = next < DBL_MAX;
    if (next < DBL_MAX) {
        /* Whole seconds come back from days with rounding, and would then just miss the host's grid. */
        double seconds = next * SECONDS_PER_DAY, whole = floor(seconds + 0.5);
        if (fabs(seconds - whole) < INSTANT * SECONDS_PER_DAY / 2) seconds = whole;
        info->nextEventTime = m->s.start_time + seconds;
    }
    return fmi2OK;
}

fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) {
    ENTER(EVENT | CONTINUOUS);
    m->s.mode = CONTINUOUS;
    return fmi2OK;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean no_return, fmi2Boolean *enter_event_mode,
                                       fmi2Boolean *terminate) {
    ENTER(EVENT | CONTINUOUS);
    REQUIRE(enter_event_mode && terminate, " was given no place for its answers.");
    if (prepare(m) != fmi2OK) return fmi2Error;
    /* A tick is overdue if a parameter moved it after the host last asked for the next event. */
    *enter_event_mode = next_event(m) < m->s.v[TIME] - INSTANT;
    *terminate = fmi2False;
    return run_checks(m, 0);
}

/* Before the run, this sets the start time: some hosts give it no other way. */
fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
    ENTER(INSTANTIATED | INITIALISING | EVENT | CONTINUOUS);
    REQUIRE(is_finite(time), " needs a finite time.");
    State *s = &m->s;
    if (s->mode & (INSTANTIATED | INITIALISING)) s->start_time = time;
    if (time != s->start_time && !s->advanced) {
        if (prepare(m) != fmi2OK) return fmi2Error;
        s->advanced = 1;
    }
    s->time = time;
    move_to(m, (time - s->start_time) / SECONDS_PER_DAY);
    return fmi2OK;
}

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t n) {
    ENTER(INSTANTIATED | INITIALISING | EVENT | CONTINUOUS);
    REQUIRE_STATES(x, n);
    for (size_t i = 0; i < n; i++) m->s.v[i] = x[i];
    m->s.outputs_stale = 1;
    return fmi2OK;
}

fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real x[], size_t n) {
    ENTER(ANY_MODE);
    REQUIRE_STATES(x, n);
    for (size_t i = 0; i < n; i++) x[i] = m->s.v[i];
    return fmi2OK;
}

/* A trial point may be wild, so a rate that is not finite asks the host for a shorter step. */
fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real derivatives[], size_t n) {
    ENTER(EXCHANGING);
    REQUIRE_STATES(derivatives, n);
    if (prepare(m) != fmi2OK) return fmi2Error;
    model_rates(m->s.v, m->rates);
    fmi2Status status = fmi2OK;
    for (size_t i = 0; i < n; i++) {
        derivatives[i] = m->rates[i] / SECONDS_PER_DAY;
        if (!is_finite(derivatives[i])) status = fmi2Discard;
    }
    return status;
}

fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real indicators[], size_t n) {
    ENTER(ANY_MODE);
    REQUIRE(n == 0, " was asked for event indicators, but there are none.");
    return fmi2OK;
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real nominals[], size_t n) {
    ENTER(ANY_MODE);
    REQUIRE_STATES(nominals, n);
    for (size_t i = 0; i < n; i++) nominals[i] = variables[i].nominal;
    return fmi2OK;
}
