/* FMI 2.0 Co-Simulation. */

/* They hold for the next step only. */
fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                                       const fmi2Integer orders[], const fmi2Real values[]) {
    ENTER(INSTANTIATED | INITIALISING | STEPPING);
    REQUIRE(m->type == fmi2CoSimulation, " is for Co-Simulation.");
    REQUIRE(n == 0 || (vr && orders && values), " was given no array.");
    for (size_t i = 0; i < n; i++) {
        REQUIRE(vr[i] >= FIRST_INPUT && vr[i] < FIRST_PARAMETER, " was given the value reference of no input.");
        REQUIRE(orders[i] == 1 || orders[i] == 2, " takes the first and second derivative only.");
        if (!is_finite(values[i])) return fail(m, variables[vr[i]].name, " was given no finite derivative.");
        if (orders[i] == 1) m->s.input_slope[vr[i] - FIRST_INPUT] = values[i] * SECONDS_PER_DAY;
        else m->s.input_curvature[vr[i] - FIRST_INPUT] = values[i] * square(SECONDS_PER_DAY);
        m->s.inputs_move = 1;
    }
    return fmi2OK;
}

static fmi2Status advance(Instance *m, double end) {
    fmi2Status status = fmi2OK;
    do {
        double event = next_event(m);
        if (integrate(m, event < end - INSTANT ? greatest(event, m->s.v[TIME]) : end) != fmi2OK) return fmi2Error;
        tick_due_clocks(m);
        fmi2Status checked = run_checks(m, 0);
        if (checked > status) status = checked;
    } while (status != fmi2Error && m->s.v[TIME] < end);
    return status;
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real from, fmi2Real step, fmi2Boolean no_return) {
    ENTER(STEPPING);
    State *s = &m->s;
    /* Hosts that add up their steps drift from those that multiply them. */
    double rounding = 1e-6 + 1e-9 * fabs(from);
    REQUIRE(step > 0 && is_finite(step), " needs a positive step.");
    REQUIRE(fabs(from - s->time) <= rounding, " must start where the last step ended.");
    REQUIRE(from + step <= s->stop_time + rounding, " may not pass the stop time.");
    if (prepare(m) != fmi2OK || (!s->advanced && run_checks(m, 1) != fmi2OK)) return fmi2Error;

    s->advanced = 1;
    s->time = from + step;
    s->input_day = s->v[TIME];
    if (s->inputs_move) memcpy(s->input_value, s->v + FIRST_INPUT, N_INPUTS * sizeof(double));
    fmi2Status status = advance(m, (s->time - s->start_time) / SECONDS_PER_DAY);
    if (s->inputs_move) {
        memset(s->input_slope, 0, sizeof s->input_slope);
        memset(s->input_curvature, 0, sizeof s->input_curvature);
        s->inputs_move = 0;
    }
    return status;
}

fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                                        const fmi2Integer orders[], fmi2Real values[]) {
    ENTER(ANY_MODE);
    REQUIRE(n == 0, " is not offered.");
    return fmi2OK;
}

fmi2Status fmi2CancelStep(fmi2Component c) { return c ? fail(c, __func__, " is not offered.") : fmi2Error; }

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    ENTER(ANY_MODE);
    if (kind != fmi2LastSuccessfulTime || !value) return fmi2Discard;
    *value = m->s.start_time + m->s.v[TIME] * SECONDS_PER_DAY;
    return fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    if (kind != fmi2Terminated || !value) return fmi2Discard;
    *value = fmi2False;
    return fmi2OK;
}

fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status *value) { return fmi2Discard; }
fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer *value) { return fmi2Discard; }
fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String *value) { return fmi2Discard; }
