/* RODAS (Hairer and Wanner, Solving Ordinary Differential Equations II): a linearly implicit,
   L-stable method of order 4 with an embedded error estimate. Each stage solves

       (I / (gamma h) - J) k_i = f(t + alpha_i h, y + sum a_ij k_j) + sum c_ij k_j / h + gamma_i h df/dt */

static const double RODAS_ALPHA[RODAS_STAGES] = {0, 0.386, 0.21, 0.63, 1, 1};
static const double RODAS_GAMMA[RODAS_STAGES] = {0.25, -0.1043, 0.1035, -0.0362, 0, 0};
static const double RODAS_A[RODAS_STAGES][RODAS_STAGES - 1] = {
    {0},
    {1.544},
    {0.9466785280815826, 0.2557011698983284},
    {3.314825187068521, 2.896124015972201, 0.9986419139977817},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1}};
static const double RODAS_C[RODAS_STAGES][RODAS_STAGES - 1] = {
    {0},
    {-5.6688},
    {-2.430093356833875, -0.2063599157091915},
    {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
    {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
    {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054}};

#define LARGEST_STATE 1e30

/* At the start of a step of about h. */
static void linearise(Instance *m, double day, double h) {
    double *v = m->s.v;
    memcpy(v, m->y, N_STATES * sizeof(double));
    move_to(m, day);
    model_jacobian(v, m->jacobian);
    m->has_jacobian = 0;
    double later = day + greatest(1e-6 * h, 1e-13 * day);
    move_to(m, later);
    model_rates(v, m->rates_in_time);
    for (int i = 0; i < N_STATES; i++) m->rates_in_time[i] = (m->rates_in_time[i] - m->rates[i]) / (later - day);
}

/* Leaves the new states in place. Returns the largest error over its tolerance, and whose it is. */
static double try_rodas(Instance *m, double day, double h, int *worst) {
    double *v = m->s.v;
    factorise(m, m->jacobian, &m->all_columns, RODAS_GAMMA[0] * h);
    for (int stage = 0; stage < RODAS_STAGES; stage++) {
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
        for (int i = 0; i < N_STATES; i++)
            k[i] = (k[i] + RODAS_GAMMA[stage] * h * m->rates_in_time[i]) * (RODAS_GAMMA[0] * h);
        solve(m->s.lu, &m->all_columns, k);
    }

    /* The last stage is both the final correction and the error estimate. */
    const double *correction = m->stages[RODAS_STAGES - 1];
    double largest = 0;
    for (int i = 0; i < N_STATES; i++) {
        v[i] += correction[i];
        double error = fabs(correction[i]) / (error_scales[i] + fabs(m->y[i]));
        if (!(error <= DBL_MAX && fabs(v[i]) <= LARGEST_STATE)) error = DBL_MAX;
        if (error > largest) largest = error, *worst = i;
    }
    return largest / m->s.tolerance;
}
