/* The functions of FMI 2.0. Only warnings and errors are ever logged, and those always. */

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n, const fmi2String categories[]) { return fmi2OK; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible, fmi2Boolean logging) {
    return new_instance(name, guid, resources, type == fmi2CoSimulation, host ? host->logger : NULL,
                        host ? host->componentEnvironment : NULL);
}

void fmi2FreeInstance(fmi2Component c) { free_instance(c); }

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
    ENTER(INSTANTIATED | INITIALISING);
    return set_up(m, has_tolerance, tolerance, start, has_stop, stop);
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    ENTER(INSTANTIATED);
    return enter_mode(m, INITIALISING);
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    ENTER(INITIALISING);
    return exit_initialisation(m);
}

fmi2Status fmi2Terminate(fmi2Component c) {
    ENTER(RUNNING | FAILED);
    return enter_mode(m, TERMINATED);
}

fmi2Status fmi2Reset(fmi2Component c) {
    ENTER(ANY_MODE);
    return reset(m);
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
    ENTER(ANY_MODE);
    return copy_state(m, &m->s, state);
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
    ENTER(ANY_MODE);
    return restore_state(m, state);
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) { return free_state(state); }

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size) {
    ENTER(ANY_MODE);
    return give_size(m, sizeof(State), size);
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    ENTER(ANY_MODE);
    return serialise_state(m, state, bytes, size);
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) {
    ENTER(ANY_MODE);
    return deserialise_state(m, bytes, size, state);
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Real values[]) {
    ENTER(ANY_MODE);
    return get_values(m, vr, n, values);
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2Real values[]) {
    ENTER(SETTING);
    return set_values(m, vr, n, values);
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[], size_t n_unknowns,
                                        const fmi2ValueReference knowns[], size_t n_knowns, const fmi2Real seeds[],
                                        fmi2Real changes[]) {
    ENTER(INITIALISING | RUNNING | TERMINATED);
    return differentiate(m, unknowns, n_unknowns, knowns, n_knowns, seeds, changes);
}

/* Co-Simulation */

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real from, fmi2Real step, fmi2Boolean no_return) {
    ENTER(STEPPING);
    return do_step(m, from, step);
}

/* They hold for the next step only. */
fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                                       const fmi2Integer orders[], const fmi2Real values[]) {
    ENTER(INSTANTIATED | INITIALISING | STEPPING);
    REQUIRE(m->co_simulation, " is for Co-Simulation.");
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

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    ENTER(ANY_MODE);
    if (kind != fmi2LastSuccessfulTime || !value) return fmi2Discard;
    *value = time_reached(m);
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

/* Model Exchange */

fmi2Status fmi2EnterEventMode(fmi2Component c) {
    ENTER(EVENT | CONTINUOUS);
    return enter_mode(m, EVENT);
}

fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) {
    ENTER(EVENT | CONTINUOUS);
    return enter_mode(m, CONTINUOUS);
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean no_return, fmi2Boolean *event, fmi2Boolean *stop) {
    ENTER(EVENT | CONTINUOUS);
    REQUIRE(event && stop, " was given no place for its answers.");
    Status status = complete_step(m);
    *event = event_is_overdue(m);
    *stop = fmi2False;
    return status;
}

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
    ENTER(EXCHANGING);
    return set_time(m, time);
}

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real states[], size_t n) {
    ENTER(EXCHANGING);
    return set_states(m, states, n);
}

fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real states[], size_t n) {
    ENTER(ANY_MODE);
    return get_states(m, states, n);
}

fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real rates[], size_t n) {
    ENTER(EXCHANGING | TERMINATED);
    return get_rates(m, rates, n);
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real nominals[], size_t n) {
    ENTER(ANY_MODE);
    return get_nominals(m, nominals, n);
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
    ENTER(EVENT);
    REQUIRE(info, " was given no event info.");
    memset(info, 0, sizeof *info);
    Status status = handle_events(m, &info->nextEventTime);
    info->nextEventTimeDefined = info->nextEventTime < DBL_MAX;
    return status;
}

/* What these FMUs lack */

#define NO_VARIABLES_OF(Type)                                                                                  \
    fmi2Status fmi2Get##Type(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2##Type x[])       \
        NOT_OFFERED_UNLESS(n == 0)                                                                             \
    fmi2Status fmi2Set##Type(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2##Type x[]) \
        NOT_OFFERED_UNLESS(n == 0)

NO_VARIABLES_OF(Integer)
NO_VARIABLES_OF(Boolean)
NO_VARIABLES_OF(String)
fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real indicators[], size_t n) NOT_OFFERED_UNLESS(n == 0)
fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                                        const fmi2Integer orders[], fmi2Real values[]) NOT_OFFERED_UNLESS(n == 0)
fmi2Status fmi2CancelStep(fmi2Component c) NOT_OFFERED
