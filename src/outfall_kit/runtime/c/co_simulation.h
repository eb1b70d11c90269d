/* A communication step, in any FMI version. */

/* For masters that hold inputs. Taking the gentler of the last two slopes, or none if they disagree,
   keeps a jump from being smeared and a kink from growing along a chain of units. */
static void extrapolate_inputs(State *s, double step) {
    double step_before = s->v[TIME] - s->input_day;
    for (int i = 0; i < N_INPUTS; i++) {
        double now = s->input_given[i], before = s->slope_before[i];
        double slope = step_before > 0 ? (now - s->input_before[i]) / step_before : 0;
        s->input_before[i] = s->v[FIRST_INPUT + i] = now;
        s->slope_before[i] = slope;
        slope = slope * before <= 0 ? 0 : fabs(slope) < fabs(before) ? slope : before;
        s->input_slope[i] = now >= 0 ? greatest(slope, -now / step) : slope;
    }
    s->inputs_move = 1;
}

/* A flow or concentration that starts and ends the step at or above 0 does not dip below it between. */
static void prevent_dips(State *s, double step) {
    for (int i = 0; i < N_INPUTS; i++) {
        double start = s->input_value[i], slope = s->input_slope[i];
        if (slope * step >= -2 * start || start < 0 || !never_negative[i]) continue;
        double end = start + step * (slope + step * s->input_curvature[i] / 2);
        if (end < 1e-9 * slope * step) continue;
        s->input_slope[i] = -2 * start / step;
        s->input_curvature[i] = 2 * (start + greatest(end, 0)) / square(step);
    }
}

static Status advance(Instance *m, double end) {
    Status status = STATUS_OK;
    do {
        double event = next_event(m);
        if (integrate(m, event < end - INSTANT ? greatest(event, m->s.v[TIME]) : end) != STATUS_OK) return STATUS_ERROR;
        tick_due_clocks(m);
        Status checked = run_checks(m, 0);
        if (checked > status) status = checked;
    } while (status != STATUS_ERROR && m->s.v[TIME] < end);
    return status;
}

static Status do_step(Instance *m, double from, double step) {
    State *s = &m->s;
    /* Hosts that add up their steps drift from those that multiply them. */
    double rounding = 1e-6 + 1e-9 * fabs(s->time);
    REQUIRE(step > 0 && is_finite(step), " needs a positive step.");
    REQUIRE(fabs(from - s->time) <= rounding, " must start where the last step ended.");
    REQUIRE(from + step <= s->stop_time + rounding, " may not pass the stop time.");
    if (prepare(m) != STATUS_OK || (!s->advanced && run_checks(m, 1) != STATUS_OK)) return STATUS_ERROR;

    if (s->extrapolate > 0 && !s->inputs_move) extrapolate_inputs(s, step / SECONDS_PER_DAY);
    s->advanced = 1;
    s->time = from + step;
    s->input_day = s->v[TIME];
    if (s->inputs_move) {
        memcpy(s->input_value, s->v + FIRST_INPUT, N_INPUTS * sizeof(double));
        prevent_dips(s, step / SECONDS_PER_DAY);
    }
    Status status = advance(m, (s->time - s->start_time) / SECONDS_PER_DAY);
    if (s->inputs_move) {
        memset(s->input_slope, 0, sizeof s->input_slope);
        memset(s->input_curvature, 0, sizeof s->input_curvature);
        s->inputs_move = 0;
    }
    return status;
}

static double time_reached(const Instance *m) {
    return m->s.mode == FAILED ? m->s.start_time + m->s.v[TIME] * SECONDS_PER_DAY : m->s.time;
}
