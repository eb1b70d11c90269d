/* Directional derivatives. They are seldom asked for, so they are data to walk through, not code to compile. */

static void run_tape(Instance *m) {
    double *w = m->tape_values;
    for (int i = 0; i < N_TAPE; i++) {
        const TapeStep *step = &tape[i];
        if (step->operation == TAPE_SLOT) w[i] = m->s.v[step->a];
        else if (step->operation == TAPE_NUMBER) w[i] = tape_numbers[step->a];
        else w[i] = model_operation(step->operation, w[step->a], w[step->b], w[step->c]);
    }
}

/* From the changes of the knowns, at their value references, to those of all that they reach.
   Zeros are passed over, so an infinite slope spoils only what goes through it. */
static void follow_links(Instance *m) {
    double *changes = m->changes;
    for (int i = 0; i < N_LINKS; i++) {
        double change = changes[links[i].from], partial = m->tape_values[links[i].partial];
        if (change != 0 && partial != 0) changes[links[i].to] += partial * change;
    }
}

static Status differentiate(Instance *m, const unsigned unknowns[], size_t n_unknowns, const unsigned knowns[],
                            size_t n_knowns, const double seeds[], double changes[]) {
    REQUIRE((n_unknowns == 0 || (unknowns && changes)) && (n_knowns == 0 || (knowns && seeds)), " was given no array.");
    if (prepare(m) != STATUS_OK) return STATUS_ERROR;
    int within_jacobian = 1;
    for (size_t i = 0; i < n_knowns; i++) {
        REQUIRE(knowns[i] < FIRST_SAMPLED, " differentiates by states, inputs and parameters only.");
        within_jacobian &= knowns[i] < N_STATES;
    }
    for (size_t i = 0; i < n_unknowns; i++) {
        REQUIRE(unknowns[i] >= FIRST_OUTPUT && unknowns[i] < EXTRAPOLATE_REFERENCE, " differentiates outputs and derivatives only.");
        within_jacobian &= unknowns[i] >= FIRST_RATE_REFERENCE;
    }

    /* Hosts ask column by column, at one point. */
    if (memcmp(m->derived_at, m->s.v, sizeof m->derived_at)) m->has_tape = m->has_jacobian = 0;
    memcpy(m->derived_at, m->s.v, sizeof m->derived_at);

    if (within_jacobian) {
        if (!m->has_jacobian) model_jacobian(m->s.v, m->jacobian);
        m->has_jacobian = 1;
        memset(m->column, 0, sizeof m->column);
        for (size_t i = 0; i < n_knowns; i++)
            for (int c = lu_ranks[knowns[i]], e = lu_starts[c]; e < lu_starts[c + 1] && seeds[i] != 0; e++)
                m->column[lu_rows[e]] += m->jacobian[e] * (seeds[i] / SECONDS_PER_DAY);
        for (size_t i = 0; i < n_unknowns; i++) changes[i] = m->column[unknowns[i] - FIRST_RATE_REFERENCE];
        return STATUS_OK;
    }
    if (!m->has_tape) run_tape(m);
    m->has_tape = 1;
    memset(m->changes, 0, sizeof m->changes);
    for (size_t i = 0; i < n_knowns; i++) m->changes[knowns[i]] += seeds[i];
    follow_links(m);
    for (size_t i = 0; i < n_unknowns; i++) {
        double change = m->changes[result_links[unknowns[i] - FIRST_OUTPUT]];
        changes[i] = unknowns[i] < FIRST_RATE_REFERENCE ? change : change / SECONDS_PER_DAY;
    }
    return STATUS_OK;
}
