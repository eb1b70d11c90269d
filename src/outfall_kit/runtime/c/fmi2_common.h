/* The FMI 2.0 functions that Co-Simulation and Model Exchange share. */

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

/* Only warnings and errors are ever logged, and those always. */
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n, const fmi2String categories[]) {
    return c ? fmi2OK : fmi2Error;
}

static void free_instance(Instance *m) {
    if (!m) return;
    for (int k = 0; k < N_TABLES; k++) free(m->tables[k].rows);
    free(m->name);
    free(m);
}

static fmi2Status open_instance(Instance *m, const char *guid, const char *resources) {
    if (!guid || strcmp(guid, MODEL_GUID)) return fail(m, "The GUID", " is not this binary's. Unpack the FMU again.");
    if (m->type != fmi2CoSimulation && m->type != fmi2ModelExchange) return fail(m, "The FMU type", " is unknown.");
    return load_tables(m, resources);
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging) {
    Instance *m = calloc(1, sizeof *m);
    if (!m) return NULL;
    if (!name) name = "";
    reset_state(&m->s);
    m->type = type;
    m->logger = callbacks ? callbacks->logger : NULL;
    m->environment = callbacks ? callbacks->componentEnvironment : NULL;
    m->name = calloc(strlen(name) + 1, 1);
    if (m->name) memcpy(m->name, name, strlen(name));
    if (m->name && open_instance(m, guid, resources) == fmi2OK) return m;
    free_instance(m);
    return NULL;
}

void fmi2FreeInstance(fmi2Component c) { free_instance(c); }

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
    ENTER(INSTANTIATED | INITIALISING);
    REQUIRE(is_finite(start), " needs a finite start time.");
    m->s.start_time = m->s.time = start;
    m->s.stop_time = has_stop ? stop : DBL_MAX;
    if (has_tolerance && tolerance > 0) m->s.tolerance = least(greatest(tolerance, 1e-12), 1e-2);
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    ENTER(INSTANTIATED);
    m->s.mode = INITIALISING;
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    ENTER(INITIALISING);
    m->s.mode = m->type == fmi2CoSimulation ? STEPPING : EVENT;
    return prepare(m);
}

fmi2Status fmi2Terminate(fmi2Component c) {
    ENTER(RUNNING | FAILED);
    m->s.mode = TERMINATED;
    return fmi2OK;
}

fmi2Status fmi2Reset(fmi2Component c) {
    ENTER(ANY_MODE);
    reset_state(&m->s);
    return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Real values[]) {
    ENTER(ANY_MODE);
    REQUIRE(n == 0 || (vr && values), " was given no array.");
    int have_outputs = 0, have_rates = 0;
    for (size_t i = 0; i < n; i++) {
        REQUIRE(vr[i] < N_VARIABLES + N_STATES, " was given an unknown value reference.");
        if (vr[i] >= FIRST_SAMPLED && !have_outputs++ && update_outputs(m) != fmi2OK) return fmi2Error;
        int is_rate = vr[i] >= N_VARIABLES, index = is_rate ? vr[i] - N_VARIABLES : vr[i];
        if (is_rate && !have_rates++) model_rates(m->s.v, m->rates);
        values[i] = is_rate ? m->rates[index] / SECONDS_PER_DAY : m->s.v[index];
        if (!is_finite(values[i]))
            return fail(m, variables[index].name, " diverges: it is no finite number. Check the unit's parameters.");
    }
    return fmi2OK;
}

/* States are accepted at any time, because some hosts write them this way. */
fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2Real values[]) {
    ENTER(INSTANTIATED | INITIALISING | RUNNING);
    REQUIRE(n == 0 || (vr && values), " was given no array.");
    State *s = &m->s;
    for (size_t i = 0; i < n; i++) {
        REQUIRE(vr[i] < FIRST_OUTPUT, " was given the value reference of nothing that can be set.");
        if (!is_finite(values[i])) return fail(m, variables[vr[i]].name, " was given no finite number.");
        s->v[vr[i]] = values[i];
        if (vr[i] >= FIRST_SAMPLED) s->sampled_start[vr[i] - FIRST_SAMPLED] = values[i];
        else if (vr[i] >= FIRST_PARAMETER) s->constants_stale = 1;
        s->outputs_stale = 1;
    }
    return fmi2OK;
}

static fmi2Status reals_only(fmi2Component c, size_t n) {
    if (!c) return fmi2Error;
    return n == 0 ? fmi2OK : fail(c, "This FMU", " has Real variables only.");
}

fmi2Status fmi2GetInteger(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Integer x[]) { return reals_only(c, n); }
fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Boolean x[]) { return reals_only(c, n); }
fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2String x[]) { return reals_only(c, n); }
fmi2Status fmi2SetInteger(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2Integer x[]) { return reals_only(c, n); }
fmi2Status fmi2SetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2Boolean x[]) { return reals_only(c, n); }
fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2String x[]) { return reals_only(c, n); }

static fmi2Status copy_state(Instance *m, const void *from, fmi2FMUstate *to) {
    if (!*to) *to = calloc(1, sizeof(State));
    if (!*to) return fail(m, "The FMU state", " does not fit in memory.");
    memcpy(*to, from, sizeof(State));
    return fmi2OK;
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
    ENTER(ANY_MODE);
    REQUIRE(state, " was given no place for the state.");
    return copy_state(m, &m->s, state);
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
    ENTER(ANY_MODE);
    REQUIRE(state && !memcmp(state, MODEL_GUID, sizeof MODEL_GUID), " was given no state of this FMU.");
    memcpy(&m->s, state, sizeof(State));
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) {
    if (state) {
        free(*state);
        *state = NULL;
    }
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size) {
    ENTER(ANY_MODE);
    REQUIRE(size, " was given no place for the size.");
    *size = sizeof(State);
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    ENTER(ANY_MODE);
    REQUIRE(state && bytes && size >= sizeof(State), " was given no state, or too little room.");
    memcpy(bytes, state, sizeof(State));
    return fmi2OK;
}

/* Always a new state: hosts pass an uninitialised pointer here. */
fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) {
    ENTER(ANY_MODE);
    REQUIRE(state && bytes && size == sizeof(State) && !memcmp(bytes, MODEL_GUID, sizeof MODEL_GUID),
            " was given no state of this FMU.");
    *state = NULL;
    return copy_state(m, bytes, state);
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[], size_t n_unknowns,
                                        const fmi2ValueReference knowns[], size_t n_knowns, const fmi2Real seeds[],
                                        fmi2Real changes[]) {
    ENTER(INITIALISING | RUNNING | TERMINATED);
    REQUIRE((n_unknowns == 0 || (unknowns && changes)) && (n_knowns == 0 || (knowns && seeds)), " was given no array.");
    if (prepare(m) != fmi2OK) return fmi2Error;
    memset(m->seed, 0, sizeof m->seed);
    for (size_t i = 0; i < n_knowns; i++) {
        REQUIRE(knowns[i] < FIRST_PARAMETER, " differentiates by states and inputs only.");
        m->seed[knowns[i]] += seeds[i];
    }
    model_tangent(m->s.v, m->seed, m->tangent);
    for (size_t i = 0; i < n_unknowns; i++) {
        REQUIRE(unknowns[i] >= FIRST_OUTPUT && unknowns[i] < N_VARIABLES + N_STATES,
                " differentiates outputs and derivatives only.");
        changes[i] = m->tangent[unknowns[i] - FIRST_OUTPUT] / (unknowns[i] < N_VARIABLES ? 1 : SECONDS_PER_DAY);
    }
    return fmi2OK;
}
