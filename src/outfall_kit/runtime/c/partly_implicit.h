/* A W-method (Hairer and Wanner II, section IV.7) that is implicit in the stiff states only. Each stage solves

       (I - G h W) k_i = f(t + c_i h, y + h sum a_ij k_j) + h W sum g_ij k_j

   and the step ends at y + h sum b_i k_i. W is the Jacobian's columns of the stiff states, and may be old.
   Whole columns keep every mass balance exact.

   The coefficients are Outfall's own. With W = 0 they are a Runge-Kutta method of order 4. With any W the order is
   3, and with the full Jacobian the method is L-stable and stiffly accurate. That takes 14 G^2 - 8 G + 1 = 0. */

#define G ((4 + 1.4142135623730951) / 14)
static const double PARTLY_C[4] = {0, 1, 0.5, 1};
static const double PARTLY_A[4][3] = {{0}, {1}, {0.375, 0.125}, {1 - 1 / (4 * G), -1 / (12 * G), 1 / (3 * G)}};
static const double PARTLY_B[4] = {1.0 / 6, 1.0 / 6 - G, 2.0 / 3, G};
static const double PARTLY_G[4][3] = {
    {0},
    {6 * G * G / (1 - 6 * G)},
    {-1.5 * G * G - 0.125, 1.5 * G * (G - 1) + 0.125},
    {1 / (4 * G) - 5.0 / 6, 1.0 / 6 - G + 1 / (12 * G), 2.0 / 3 - 1 / (3 * G)}};
/* The difference from a method of order 2. */
static const double PARTLY_E[4] = {-1.0 / 12, 1.0 / 6 - G, 1.0 / 6, G - 0.25};
static const double PARTLY_GAMMA = G;
#undef G

/* A state is stiff if it relaxes this many times within a step. */
#define STIFF 1.1
#define STEPS_PER_JACOBIAN 16

static void choose_stiff_columns(Instance *m, double h) {
    State *s = &m->s;
    if (s->stiff_steps_left-- > 0 && h < s->stiff_until) return;
    s->stiff_steps_left = STEPS_PER_JACOBIAN, s->stiff_until = 2.1 * h;
    model_jacobian(s->v, s->stiff_jacobian);
    s->stiff.count = 0, s->factorised_step = 0;
    for (int c = 0; c < N_STATES; c++)
        if ((s->stiff.taken[c] = -h * s->stiff_jacobian[lu_diagonals[c]] > STIFF)) s->stiff.ranks[s->stiff.count++] = c;
}

/* Turns the rates in stages[stage] into k. With z = k + sum g_ij k_j / G on the stiff states, W is not needed. */
static void solve_stage(Instance *m, int stage) {
    const Columns *stiff = &m->s.stiff;
    double *k = m->stages[stage], *earlier = m->column;
    for (int n = 0; n < stiff->count; n++) {
        int i = lu_rows[lu_diagonals[stiff->ranks[n]]];
        earlier[n] = 0;
        for (int j = 0; j < stage; j++) earlier[n] += PARTLY_G[stage][j] * (1 / PARTLY_GAMMA) * m->stages[j][i];
        k[i] += earlier[n];
    }
    solve(m->s.lu, stiff, k);
    for (int n = 0; n < stiff->count; n++) k[lu_rows[lu_diagonals[stiff->ranks[n]]]] -= earlier[n];
}

/* Leaves the new states in place, and returns the error over its tolerance. */
static double try_partly_implicit(Instance *m, double day, double h) {
    double *v = m->s.v, (*k)[N_STATES + 1] = m->stages;
    /* Equal steps differ by rounding, which only makes W a little other. */
    if (fabs(h - m->s.factorised_step) > 1e-9 * h) {
        factorise(m, m->s.stiff_jacobian, &m->s.stiff, PARTLY_GAMMA * h);
        m->s.factorised_step = h;
    }
    memcpy(k[0], m->rates, N_STATES * sizeof(double));
    solve_stage(m, 0);
    UNROLLED for (int stage = 1; stage < 4; stage++) {
        for (int i = 0; i < N_STATES; i++) {
            double sum = m->y[i];
            UNROLLED for (int j = 0; j < stage; j++) sum += h * PARTLY_A[stage][j] * k[j][i];
            v[i] = sum;
        }
        move_to(m, day + PARTLY_C[stage] * h);
        model_rates(v, k[stage]);
        solve_stage(m, stage);
    }
    double *errors = m->column, squares[4] = {0};
    for (int i = 0; i < N_STATES; i++) {
        double sum = m->y[i], error = 0;
        UNROLLED for (int j = 0; j < 4; j++) sum += h * PARTLY_B[j] * k[j][i], error += PARTLY_E[j] * k[j][i];
        v[i] = sum;
        errors[i] = square(error / (error_scales[i] + fabs(m->y[i])));
    }
    /* Four sums at once are faster than one. */
    for (int i = N_STATES; i % 4; i++) errors[i] = 0;
    for (int i = 0; i < N_STATES; i += 4)
        UNROLLED for (int j = 0; j < 4; j++) squares[j] += errors[i + j];
    double error = h * sqrt(squares[0] + squares[1] + squares[2] + squares[3]) / m->s.tolerance;
    return error <= DBL_MAX ? error : DBL_MAX;
}
