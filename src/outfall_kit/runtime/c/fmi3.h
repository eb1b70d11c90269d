/* The functions of FMI 3.0. Only warnings and errors are ever logged, and those always. */

#define REFERENCES const fmi3ValueReference vr[], size_t n
#define REQUIRE_SCALARS(condition) REQUIRE(condition, " needs one value for each variable.")

const char *fmi3GetVersion(void) { return fmi3Version; }
fmi3Status fmi3SetDebugLogging(fmi3Instance c, fmi3Boolean on, size_t n, const fmi3String categories[]) { return fmi3OK; }

fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                          fmi3Boolean logging, fmi3InstanceEnvironment environment, Logger logger) {
    return new_instance(name, token, resources, 0, logger, environment);
}

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                         fmi3Boolean logging, fmi3Boolean event_mode, fmi3Boolean early_return,
                                         REFERENCES, fmi3InstanceEnvironment environment, Logger logger,
                                         fmi3IntermediateUpdateCallback update) {
    if (!event_mode) return new_instance(name, token, resources, 1, logger, environment);
    if (logger) logger(environment, fmi3Error, "logStatusError", "Co-Simulation has no event mode here.");
    return NULL;
}

void fmi3FreeInstance(fmi3Instance c) { free_instance(c); }

fmi3Status fmi3EnterInitializationMode(fmi3Instance c, fmi3Boolean has_tolerance, fmi3Float64 tolerance,
                                       fmi3Float64 start, fmi3Boolean has_stop, fmi3Float64 stop) {
    ENTER(INSTANTIATED);
    enter_mode(m, INITIALISING);
    return set_up(m, has_tolerance, tolerance, start, has_stop, stop);
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance c) {
    ENTER(INITIALISING);
    return exit_initialisation(m);
}

fmi3Status fmi3Terminate(fmi3Instance c) {
    ENTER(RUNNING | FAILED);
    return enter_mode(m, TERMINATED);
}

fmi3Status fmi3Reset(fmi3Instance c) {
    ENTER(ANY_MODE);
    return reset(m);
}

fmi3Status fmi3GetFMUState(fmi3Instance c, fmi3FMUState *state) {
    ENTER(ANY_MODE);
    return copy_state(m, &m->s, state);
}

fmi3Status fmi3SetFMUState(fmi3Instance c, fmi3FMUState state) {
    ENTER(ANY_MODE);
    return restore_state(m, state);
}

fmi3Status fmi3FreeFMUState(fmi3Instance c, fmi3FMUState *state) { return free_state(state); }

fmi3Status fmi3SerializedFMUStateSize(fmi3Instance c, fmi3FMUState state, size_t *size) {
    ENTER(ANY_MODE);
    return give_size(m, sizeof(State), size);
}

fmi3Status fmi3SerializeFMUState(fmi3Instance c, fmi3FMUState state, fmi3Byte bytes[], size_t size) {
    ENTER(ANY_MODE);
    return serialise_state(m, state, bytes, size);
}

fmi3Status fmi3DeserializeFMUState(fmi3Instance c, const fmi3Byte bytes[], size_t size, fmi3FMUState *state) {
    ENTER(ANY_MODE);
    return deserialise_state(m, bytes, size, state);
}

fmi3Status fmi3GetFloat64(fmi3Instance c, REFERENCES, fmi3Float64 values[], size_t n_values) {
    ENTER(ANY_MODE);
    REQUIRE_SCALARS(n_values == n);
    return get_values(m, vr, n, values);
}

fmi3Status fmi3SetFloat64(fmi3Instance c, REFERENCES, const fmi3Float64 values[], size_t n_values) {
    ENTER(SETTING);
    REQUIRE_SCALARS(n_values == n);
    return set_values(m, vr, n, values);
}

fmi3Status fmi3GetDirectionalDerivative(fmi3Instance c, const fmi3ValueReference unknowns[], size_t n_unknowns,
                                        const fmi3ValueReference knowns[], size_t n_knowns, const fmi3Float64 seeds[],
                                        size_t n_seeds, fmi3Float64 changes[], size_t n_changes) {
    ENTER(INITIALISING | RUNNING | TERMINATED);
    REQUIRE_SCALARS(n_seeds == n_knowns && n_changes == n_unknowns);
    return differentiate(m, unknowns, n_unknowns, knowns, n_knowns, seeds, changes);
}

/* Co-Simulation */

fmi3Status fmi3DoStep(fmi3Instance c, fmi3Float64 from, fmi3Float64 step, fmi3Boolean no_return,
                      fmi3Boolean *event, fmi3Boolean *stop, fmi3Boolean *early, fmi3Float64 *reached) {
    ENTER(STEPPING);
    REQUIRE(event && stop && early && reached, " was given no place for its answers.");
    Status status = do_step(m, from, step);
    *event = *stop = *early = fmi3False;
    *reached = time_reached(m);
    return status;
}

/* Model Exchange */

fmi3Status fmi3EnterEventMode(fmi3Instance c) {
    ENTER(EVENT | CONTINUOUS);
    return enter_mode(m, EVENT);
}

fmi3Status fmi3EnterContinuousTimeMode(fmi3Instance c) {
    ENTER(EVENT | CONTINUOUS);
    return enter_mode(m, CONTINUOUS);
}

fmi3Status fmi3CompletedIntegratorStep(fmi3Instance c, fmi3Boolean no_return, fmi3Boolean *event, fmi3Boolean *stop) {
    ENTER(EVENT | CONTINUOUS);
    REQUIRE(event && stop, " was given no place for its answers.");
    Status status = complete_step(m);
    *event = event_is_overdue(m);
    *stop = fmi3False;
    return status;
}

fmi3Status fmi3SetTime(fmi3Instance c, fmi3Float64 time) {
    ENTER(EXCHANGING);
    return set_time(m, time);
}

fmi3Status fmi3SetContinuousStates(fmi3Instance c, const fmi3Float64 states[], size_t n) {
    ENTER(EXCHANGING);
    return set_states(m, states, n);
}

fmi3Status fmi3GetContinuousStates(fmi3Instance c, fmi3Float64 states[], size_t n) {
    ENTER(ANY_MODE);
    return get_states(m, states, n);
}

fmi3Status fmi3GetContinuousStateDerivatives(fmi3Instance c, fmi3Float64 rates[], size_t n) {
    ENTER(EXCHANGING | TERMINATED);
    return get_rates(m, rates, n);
}

fmi3Status fmi3GetNominalsOfContinuousStates(fmi3Instance c, fmi3Float64 nominals[], size_t n) {
    ENTER(ANY_MODE);
    return get_nominals(m, nominals, n);
}

fmi3Status fmi3UpdateDiscreteStates(fmi3Instance c, fmi3Boolean *again, fmi3Boolean *stop, fmi3Boolean *new_nominals,
                                    fmi3Boolean *new_states, fmi3Boolean *has_next, fmi3Float64 *next_time) {
    ENTER(EVENT);
    REQUIRE(again && stop && new_nominals && new_states && has_next && next_time, " was given no place for its answers.");
    Status status = handle_events(m, next_time);
    *again = *stop = *new_nominals = *new_states = fmi3False;
    *has_next = *next_time < DBL_MAX;
    return status;
}

fmi3Status fmi3GetNumberOfContinuousStates(fmi3Instance c, size_t *count) {
    ENTER(ANY_MODE);
    return give_size(m, N_STATES, count);
}

fmi3Status fmi3GetNumberOfEventIndicators(fmi3Instance c, size_t *count) {
    ENTER(ANY_MODE);
    return give_size(m, 0, count);
}

/* What these FMUs lack */

#define NO_VARIABLES NOT_OFFERED_UNLESS(n == 0)
#define NO_VARIABLES_OF(Type)                                                                    \
    fmi3Status fmi3Get##Type(fmi3Instance c, REFERENCES, fmi3##Type x[], size_t nx) NO_VARIABLES \
    fmi3Status fmi3Set##Type(fmi3Instance c, REFERENCES, const fmi3##Type x[], size_t nx) NO_VARIABLES

NO_VARIABLES_OF(Float32)
NO_VARIABLES_OF(Int8)
NO_VARIABLES_OF(UInt8)
NO_VARIABLES_OF(Int16)
NO_VARIABLES_OF(UInt16)
NO_VARIABLES_OF(Int32)
NO_VARIABLES_OF(UInt32)
NO_VARIABLES_OF(Int64)
NO_VARIABLES_OF(UInt64)
NO_VARIABLES_OF(Boolean)
NO_VARIABLES_OF(String)
fmi3Status fmi3GetBinary(fmi3Instance c, REFERENCES, size_t sizes[], fmi3Binary x[], size_t nx) NO_VARIABLES
fmi3Status fmi3SetBinary(fmi3Instance c, REFERENCES, const size_t sizes[], const fmi3Binary x[], size_t nx) NO_VARIABLES
fmi3Status fmi3GetClock(fmi3Instance c, REFERENCES, fmi3Clock x[]) NO_VARIABLES
fmi3Status fmi3SetClock(fmi3Instance c, REFERENCES, const fmi3Clock x[]) NO_VARIABLES
fmi3Status fmi3GetIntervalDecimal(fmi3Instance c, REFERENCES, fmi3Float64 x[], fmi3IntervalQualifier q[]) NO_VARIABLES
fmi3Status fmi3GetIntervalFraction(fmi3Instance c, REFERENCES, fmi3UInt64 x[], fmi3UInt64 r[], fmi3IntervalQualifier q[]) NO_VARIABLES
fmi3Status fmi3GetShiftDecimal(fmi3Instance c, REFERENCES, fmi3Float64 x[]) NO_VARIABLES
fmi3Status fmi3GetShiftFraction(fmi3Instance c, REFERENCES, fmi3UInt64 x[], fmi3UInt64 r[]) NO_VARIABLES
fmi3Status fmi3SetIntervalDecimal(fmi3Instance c, REFERENCES, const fmi3Float64 x[]) NO_VARIABLES
fmi3Status fmi3SetIntervalFraction(fmi3Instance c, REFERENCES, const fmi3UInt64 x[], const fmi3UInt64 r[]) NO_VARIABLES
fmi3Status fmi3SetShiftDecimal(fmi3Instance c, REFERENCES, const fmi3Float64 x[]) NO_VARIABLES
fmi3Status fmi3SetShiftFraction(fmi3Instance c, REFERENCES, const fmi3UInt64 x[], const fmi3UInt64 r[]) NO_VARIABLES
fmi3Status fmi3GetOutputDerivatives(fmi3Instance c, REFERENCES, const fmi3Int32 orders[], fmi3Float64 x[], size_t nx) NO_VARIABLES
fmi3Status fmi3GetEventIndicators(fmi3Instance c, fmi3Float64 indicators[], size_t n) NO_VARIABLES
fmi3Status fmi3EnterConfigurationMode(fmi3Instance c) NOT_OFFERED
fmi3Status fmi3ExitConfigurationMode(fmi3Instance c) NOT_OFFERED
fmi3Status fmi3EvaluateDiscreteStates(fmi3Instance c) NOT_OFFERED
fmi3Status fmi3EnterStepMode(fmi3Instance c) NOT_OFFERED
fmi3Status fmi3ActivateModelPartition(fmi3Instance c, fmi3ValueReference clock, fmi3Float64 time) NOT_OFFERED
fmi3Status fmi3GetNumberOfVariableDependencies(fmi3Instance c, fmi3ValueReference vr, size_t *count) NOT_OFFERED
fmi3Status fmi3GetVariableDependencies(fmi3Instance c, fmi3ValueReference dependent, size_t elements[],
                                       fmi3ValueReference independents[], size_t their_elements[],
                                       fmi3DependencyKind kinds[], size_t n) NOT_OFFERED
fmi3Status fmi3GetAdjointDerivative(fmi3Instance c, const fmi3ValueReference unknowns[], size_t n_unknowns,
                                    const fmi3ValueReference knowns[], size_t n_knowns, const fmi3Float64 seeds[],
                                    size_t n_seeds, fmi3Float64 changes[], size_t n_changes) NOT_OFFERED

fmi3Instance fmi3InstantiateScheduledExecution(fmi3String name, fmi3String token, fmi3String resources,
                                               fmi3Boolean visible, fmi3Boolean logging,
                                               fmi3InstanceEnvironment environment, Logger logger,
                                               fmi3ClockUpdateCallback update, fmi3LockPreemptionCallback lock,
                                               fmi3UnlockPreemptionCallback unlock) {
    return NULL;
}
