/* Keeps the value array consistent: time, inputs, constants, clocks, outputs and checks. */

static void move_to(Instance *m, double day) {
    State *s = &m->s;
    s->v[TIME] = day;
    s->outputs_stale = 1;
    look_up_tables(m, day);
    if (!s->inputs_move) return;
    double since = day - s->input_day;
    for (int i = 0; i < N_INPUTS; i++)
        s->v[FIRST_INPUT + i] = s->input_value[i] + since * (s->input_slope[i] + since * s->input_curvature[i] / 2);
}

static Status update_constants(Instance *m) {
    if (!m->s.constants_stale) return STATUS_OK;
    for (int i = FIRST_PARAMETER; i < FIRST_SAMPLED; i++) {
        if (m->s.v[i] >= variables[i].low && m->s.v[i] <= variables[i].high) continue;
        say(m, variables[i].name);
        say(m, " is ");
        say_number(m, m->s.v[i]);
        say(m, ", but must be ");
        return fail(m, variables[i].bounds, ".");
    }
    model_constants(m->s.v);
    m->s.constants_stale = 0;
    return STATUS_OK;
}

/* When clock k ticks next, once model_clock_times has been called. */
static double next_tick(const Instance *m, int k) {
    double first = m->clock_times[2 * k], period = m->clock_times[2 * k + 1], ticks = m->s.ticks[k];
    return ticks > 0 && !(period > INSTANT) ? DBL_MAX : first + ticks * period;
}

/* Clocks that are due together tick in turn, as the units of a coupled plant would. */
static void tick_due_clocks(Instance *m) {
    State *s = &m->s;
    double now = s->v[TIME] + INSTANT;
    model_clock_times(s->v, m->clock_times);
    for (int k = 0; k < N_CLOCKS; k++) {
        if (!(next_tick(m, k) <= now)) continue;
        while (next_tick(m, k) <= now) s->ticks[k]++;
        memcpy(m->sampled, s->v + FIRST_SAMPLED, N_SAMPLED * sizeof(double));
        model_tick(s->v, k, m->sampled);
        memcpy(s->v + FIRST_SAMPLED, m->sampled, N_SAMPLED * sizeof(double));
        s->outputs_stale = 1;
    }
}

/* The next tick or table row, in days. */
static double next_event(Instance *m) {
    double next = next_table_row(m, m->s.v[TIME]);
    model_clock_times(m->s.v, m->clock_times);
    for (int k = 0; k < N_CLOCKS; k++) next = least(next, next_tick(m, k));
    return next;
}

/* Brings all but the outputs up to date. Some hosts set parameters and inputs only after
   initialisation, so the ticks at the start are taken anew until time has moved. */
static Status prepare(Instance *m) {
    State *s = &m->s;
    if (update_constants(m) != STATUS_OK) return STATUS_ERROR;
    if (!s->advanced && s->outputs_stale) {
        look_up_tables(m, s->v[TIME]);
        memcpy(s->v + FIRST_SAMPLED, s->sampled_start, N_SAMPLED * sizeof(double));
        memset(s->ticks, 0, sizeof s->ticks);
        tick_due_clocks(m);
    }
    return STATUS_OK;
}

static Status update_outputs(Instance *m) {
    if (prepare(m) != STATUS_OK) return STATUS_ERROR;
    if (m->s.outputs_stale) model_outputs(m->s.v);
    m->s.outputs_stale = 0;
    return STATUS_OK;
}

/* Every failed check is reported, because one fault can fail several and the first need not be it. */
static Status run_checks(Instance *m, int fatal_only) {
    Status status = STATUS_OK;
    const double *quoted = m->checked + N_CHECKS;
    const char *const *text = check_texts;
    model_checks(m->s.v, m->checked);
    int any_failed = 0;
    for (int k = 0; k < N_CHECKS; k++) any_failed |= m->checked[k] != 0;
    if (!any_failed) return STATUS_OK;
    for (int k = 0; k < N_CHECKS; quoted += checks[k].n_quoted, text += checks[k].n_quoted + 1, k++) {
        if (m->checked[k] == 0 || (!checks[k].fatal && (fatal_only || m->s.warned[k]))) continue;
        for (int i = 0; i < checks[k].n_quoted; i++) {
            say(m, text[i]);
            say_number(m, quoted[i]);
        }
        say(m, text[checks[k].n_quoted]);
        Status reported = report(m, checks[k].fatal ? STATUS_ERROR : STATUS_WARNING);
        if (reported > status) status = reported;
        m->s.warned[k] = 1;
    }
    return status;
}
