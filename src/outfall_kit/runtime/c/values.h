/* Getting, setting and differentiating variables, in any FMI version. */

#define SETTING (INSTANTIATED | INITIALISING | RUNNING)

static Status get_values(Instance *m, const unsigned references[], size_t n, double values[]) {
    REQUIRE(n == 0 || (references && values), " was given no array.");
    int have_outputs = 0, have_recorded = 0, have_rates = 0;
    for (size_t i = 0; i < n; i++) {
        unsigned index = references[i];
        int is_ready = index < FIRST_SAMPLED || (index < N_VARIABLES && (have_outputs || (have_recorded && recorded_apart[index])));
        if (is_ready && is_finite(values[i] = m->s.v[index])) continue;
        REQUIRE(index <= TIME_REFERENCE, " was given an unknown value reference.");
        if (index >= EXTRAPOLATE_REFERENCE) {
            values[i] = index == TIME_REFERENCE ? m->s.time : m->s.extrapolate;
            continue;
        }
        if (index >= FIRST_SAMPLED && !have_outputs) {
            if (index < N_VARIABLES && recorded_apart[index] && m->s.advanced && !m->s.constants_stale) {
                if (!have_recorded++) model_recorded(m->s.v);
            } else {
                if (update_outputs(m) != STATUS_OK) return STATUS_ERROR;
                have_outputs = 1;
            }
        }
        if (index >= FIRST_RATE_REFERENCE) {
            if (!have_rates++) model_rates(m->s.v, m->rates);
            index -= FIRST_RATE_REFERENCE;
            values[i] = m->rates[index] / SECONDS_PER_DAY;
        } else {
            values[i] = m->s.v[index];
        }
        if (!is_finite(values[i]))
            return fail(m, variables[index].name, " diverges: it is no finite number. Check the unit's parameters.");
    }
    return STATUS_OK;
}

/* States are accepted at any time, because some hosts write them this way. */
static Status set_values(Instance *m, const unsigned references[], size_t n, const double values[]) {
    REQUIRE(n == 0 || (references && values), " was given no array.");
    State *s = &m->s;
    for (size_t i = 0; i < n; i++) {
        unsigned index = references[i];
        if (index == EXTRAPOLATE_REFERENCE) {
            s->extrapolate = values[i];
            continue;
        }
        REQUIRE(index < FIRST_OUTPUT, " was given the value reference of nothing that can be set.");
        if (!is_finite(values[i])) return fail(m, variables[index].name, " was given no finite number.");
        s->v[index] = values[i];
        if (index >= FIRST_SAMPLED) s->sampled_start[index - FIRST_SAMPLED] = values[i];
        else if (index >= FIRST_PARAMETER) s->constants_stale = 1;
        else if (index >= FIRST_INPUT) s->input_given[index - FIRST_INPUT] = values[i];
        s->outputs_stale = 1;
    }
    return STATUS_OK;
}
