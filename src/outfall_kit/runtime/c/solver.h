/* RODAS (Hairer and Wanner, Solving Ordinary Differential Equations II): a linearly implicit,
   L-stable method of order 4 with an embedded error estimate. Each stage solves

       (I / (gamma h) - J) k_i = f(t + alpha_i h, y + sum a_ij k_j) + sum c_ij k_j / h + gamma_i h df/dt */

static const double RODAS_ALPHA[N_STAGES] = {0, 0.386, 0.21, 0.63, 1, 1};
static const double RODAS_GAMMA[N_STAGES] = {0.25, -0.1043, 0.1035, -0.0362, 0, 0};
static const double RODAS_A[N_STAGES][N_STAGES - 1] = {
    {0},
    {1.544},
    {0.9466785280815826, 0.2557011698983284},
    {3.314825187068521, 2.896124015972201, 0.9986419139977817},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1}};
static const double RODAS_C[N_STAGES][N_STAGES - 1] = {
    {0},
    {-5.6688},
    {-2.430093356833875, -0.2063599157091915},
    {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
    {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
    {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054}};

#define FIRST_STEP 1e-5
#define SHORTEST_STEP 1e-14
/* Tries allowed between two events, and for each day between them. */
#define MOST_TRIES 200000.0
#define LARGEST_STATE 1e30

/* LU of (diagonal * I - J), with reciprocal pivots. A zero pivot shows up as a failed step. */
static void factorise(Instance *m, double diagonal) {
    double *lu = m->lu, *row = m->row;
    for (int r = 0; r < N_STATES; r++) {
        int pivot = lu_columns[lu_diagonals[r]];
        for (int e = lu_row_starts[r]; e < lu_row_starts[r + 1]; e++) row[lu_columns[e]] = -m->jacobian[e];
        row[pivot] += diagonal;
        for (int e = lu_row_starts[r]; e < lu_diagonals[r]; e++) {
            int above = lu_ranks[lu_columns[e]];
            double factor = row[lu_columns[e]] *= lu[lu_diagonals[above]];
            for (int u = lu_diagonals[above] + 1; u < lu_row_starts[above + 1]; u++)
                row[lu_columns[u]] -= factor * lu[u];
        }
        row[pivot] = 1 / row[pivot];
        for (int e = lu_row_starts[r]; e < lu_row_starts[r + 1]; e++) lu[e] = row[lu_columns[e]];
    }
}

static void solve(const double *restrict lu, double *restrict x) {
    for (int r = 0; r < N_STATES; r++) {
        double sum = x[lu_columns[lu_diagonals[r]]];
        for (int e = lu_row_starts[r]; e < lu_diagonals[r]; e++) sum -= lu[e] * x[lu_columns[e]];
        x[lu_columns[lu_diagonals[r]]] = sum;
    }
    for (int r = N_STATES - 1; r >= 0; r--) {
        double sum = x[lu_columns[lu_diagonals[r]]];
        for (int e = lu_diagonals[r] + 1; e < lu_row_starts[r + 1]; e++) sum -= lu[e] * x[lu_columns[e]];
        x[lu_columns[lu_diagonals[r]]] = sum * lu[lu_diagonals[r]];
    }
}

/* Takes the present states as the start of a step of about h. */
static void linearise(Instance *m, double day, double h) {
    double *v = m->s.v;
    memcpy(m->y, v, N_STATES * sizeof(double));
    model_rates(v, m->rates);
    model_jacobian(v, m->jacobian);
    m->has_jacobian = 0;
    double later = day + greatest(1e-6 * h, 1e-13 * day);
    move_to(m, later);
    model_rates(v, m->rates_in_time);
    for (int i = 0; i < N_STATES; i++) m->rates_in_time[i] = (m->rates_in_time[i] - m->rates[i]) / (later - day);
}

/* Leaves the new states in place. Returns the largest error over its tolerance, and whose it is. */
static double try_step(Instance *m, double day, double h, int *worst) {
    double *v = m->s.v;
    factorise(m, 1 / (RODAS_GAMMA[0] * h));
    for (int stage = 0; stage < N_STAGES; stage++) {
        double *k = m->stages[stage];
        if (stage == 0) {
            memcpy(k, m->rates, N_STATES * sizeof(double));
        } else {
            memcpy(v, m->y, N_STATES * sizeof(double));
            for (int j = 0; j < stage; j++)
                for (int i = 0; i < N_STATES; i++) v[i] += RODAS_A[stage][j] * m->stages[j][i];
            move_to(m, day + RODAS_ALPHA[stage] * h);
            model_rates(v, k);
        }
        for (int j = 0; j < stage; j++) {
            double weight = RODAS_C[stage][j] / h;
            for (int i = 0; i < N_STATES; i++) k[i] += weight * m->stages[j][i];
        }
        for (int i = 0; i < N_STATES; i++) k[i] += RODAS_GAMMA[stage] * h * m->rates_in_time[i];
        solve(m->lu, k);
    }

    /* The last stage is both the final correction and the error estimate. */
    const double *correction = m->stages[N_STAGES - 1];
    double largest = 0;
    for (int i = 0; i < N_STATES; i++) {
        v[i] += correction[i];
        double error = fabs(correction[i]) / (variables[i].nominal + fabs(m->y[i]));
        if (!(error <= DBL_MAX && fabs(v[i]) <= LARGEST_STATE)) error = DBL_MAX;
        if (error > largest) largest = error, *worst = i;
    }
    return largest / m->s.tolerance;
}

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

/* From the present time to `end`, in days, with no event between. */
static Status integrate(Instance *m, double end) {
    State *s = &m->s;
    double day = s->v[TIME], tries_left = MOST_TRIES * (1 + least(end - day, 10));
    if (s->step == 0) s->step = FIRST_STEP;
    while (N_STATES > 0 && day < end) {
        linearise(m, day, least(s->step, end - day));
        for (int retry = 0, worst = 0;; retry = 1) {
            /* Equal steps to the end, so that the last is no sliver. */
            double steps_left = 1 + floor(0.95 * (end - day) / s->step);
            double h = (end - day) / steps_left;
            double error = try_step(m, day, h, &worst);
            double wanted = h * greatest(0.1, 0.9 / sqrt(sqrt(greatest(error, 1e-8))));
            s->step = least(wanted, retry ? h : 6 * s->step);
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
