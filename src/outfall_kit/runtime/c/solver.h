/* Chooses each step's length and method. Both methods estimate their error, and a step that misses the
   tolerance is taken again. The partly implicit one costs a fifth of RODAS, and serves where the host's
   step or the next event keeps steps short anyway. */

#define FIRST_STEP 1e-5
#define SHORTEST_STEP 1e-14
/* Tries allowed between two events, and for each day between them. */
#define MOST_TRIES 200000.0
/* RODAS takes over at a tighter tolerance, or when the stretch needs more steps than this. */
#define TIGHTEST_PARTLY_IMPLICIT 1e-5
#define MOST_PARTLY_IMPLICIT_STEPS 48

static Status give_up(Instance *m, double day, int worst) {
    memcpy(m->s.v, m->y, N_STATES * sizeof(double));
    move_to(m, day);
    if (run_checks(m, 1) == STATUS_ERROR) return STATUS_ERROR;
    /* A state that blows up spoils the error of all that it drives, so name the fastest one. */
    double fastest = 1 / FIRST_STEP;
    for (int i = 0; i < N_STATES; i++) {
        double speed = is_finite(m->rates[i]) ? fabs(m->rates[i]) / (variables[i].nominal + fabs(m->y[i])) : DBL_MAX;
        if (speed > fastest) fastest = speed, worst = i;
    }
    say(m, variables[worst].name);
    say(m, " diverges: the solver cannot follow it from ");
    say_number(m, m->y[worst]);
    return fail(m, ".", " Check the unit's parameters and what feeds it.");
}

/* How much longer the next step may be. Roots are cheaper than any other power. */
static double step_factor(double error) { return greatest(0.1, 0.9 / sqrt(sqrt(greatest(error, 1e-8)))); }

/* From the present time to `end`, in days, with no event between. */
static Status integrate(Instance *m, double end) {
    State *s = &m->s;
    double day = s->v[TIME], stretch = end - day, tries_left = MOST_TRIES * (1 + least(stretch, 10));
    double shortest_partly = s->tolerance < TIGHTEST_PARTLY_IMPLICIT ? DBL_MAX : stretch / MOST_PARTLY_IMPLICIT_STEPS;
    if (s->step == 0) s->step = FIRST_STEP;
    while (N_STATES > 0 && day < end) {
        memcpy(m->y, s->v, N_STATES * sizeof(double));
        model_rates(s->v, m->rates);
        for (int retry = 0, worst = 0, linearised = 0;; retry = 1) {
            /* Equal steps to the end, so that the last is no sliver. */
            double steps_left = end - day < s->step ? 1 : 1 + floor(0.95 * (end - day) / s->step);
            double h = (end - day) / steps_left, error;
            if (!linearised && s->step >= shortest_partly) {
                if (!retry) choose_stiff_columns(m, h);
                error = try_partly_implicit(m, day, h);
            } else {
                if (!linearised++) linearise(m, day, h);
                error = try_rodas(m, day, h, &worst);
            }
            s->step = least(h * step_factor(error), retry ? h : 6 * s->step);
            if (error <= 1 && tries_left-- > 0) {
                day = steps_left == 1 ? end : day + h;
                break;
            }
            if (--tries_left <= 0 || s->step < SHORTEST_STEP * (1 + day)) return give_up(m, day, worst);
        }
        move_to(m, day);
    }
    move_to(m, end);
    return STATUS_OK;
}
