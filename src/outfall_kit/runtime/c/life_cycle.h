/* Making, starting, saving and ending an instance, in any FMI version. */

static void free_instance(Instance *m) {
    if (!m) return;
    for (int k = 0; k < N_TABLES; k++) free(m->tables[k].rows);
    free(m->name);
    free(m);
}

static Instance *new_instance(const char *name, const char *guid, const char *resources, int co_simulation,
                              Logger logger, void *environment) {
    Instance *m = calloc(1, sizeof *m);
    if (!m) return NULL;
    if (!name) name = "";
    reset_state(&m->s);
    take_all_columns(&m->all_columns);
    m->co_simulation = co_simulation;
    m->logger = logger;
    m->environment = environment;
    m->name = calloc(strlen(name) + 1, 1);
    if (m->name) {
        memcpy(m->name, name, strlen(name));
        if (!guid || strcmp(guid, MODEL_GUID)) fail(m, "The GUID", " is not this binary's. Unpack the FMU again.");
        else if (load_tables(m, resources) == STATUS_OK) return m;
    }
    free_instance(m);
    return NULL;
}

static Status set_up(Instance *m, int has_tolerance, double tolerance, double start, int has_stop, double stop) {
    REQUIRE(is_finite(start), " needs a finite start time.");
    m->s.start_time = m->s.time = start;
    m->s.stop_time = has_stop ? stop : DBL_MAX;
    if (has_tolerance && tolerance > 0) m->s.tolerance = least(greatest(tolerance, 1e-12), 1e-2);
    return STATUS_OK;
}

static Status enter_mode(Instance *m, int mode) {
    m->s.mode = mode;
    return STATUS_OK;
}

static Status exit_initialisation(Instance *m) {
    m->s.mode = m->co_simulation ? STEPPING : EVENT;
    return prepare(m);
}

static Status reset(Instance *m) {
    reset_state(&m->s);
    return STATUS_OK;
}

static int is_own_state(const void *state) { return state && !memcmp(state, MODEL_GUID, sizeof MODEL_GUID); }

static Status copy_state(Instance *m, const void *from, void **to) {
    REQUIRE(to, " was given no place for the state.");
    if (!*to) *to = calloc(1, sizeof(State));
    REQUIRE(*to, " is out of memory.");
    memcpy(*to, from, sizeof(State));
    return STATUS_OK;
}

static Status restore_state(Instance *m, const void *state) {
    REQUIRE(is_own_state(state), " was given no state of this FMU.");
    memcpy(&m->s, state, sizeof(State));
    return STATUS_OK;
}

static Status free_state(void **state) {
    if (state) {
        free(*state);
        *state = NULL;
    }
    return STATUS_OK;
}

static Status give_size(Instance *m, size_t size, size_t *place) {
    REQUIRE(place, " was given no place for its answer.");
    *place = size;
    return STATUS_OK;
}

static Status serialise_state(Instance *m, const void *state, void *bytes, size_t size) {
    REQUIRE(is_own_state(state) && bytes && size >= sizeof(State), " was given no state, or too little room.");
    memcpy(bytes, state, sizeof(State));
    return STATUS_OK;
}

/* Always a new state: hosts pass an uninitialised pointer here. */
static Status deserialise_state(Instance *m, const void *bytes, size_t size, void **state) {
    REQUIRE(state && size == sizeof(State) && is_own_state(bytes), " was given no state of this FMU.");
    *state = NULL;
    return copy_state(m, bytes, state);
}
