/* Solves (I - scale * J) x = b, where J has only some of the Jacobian's columns and is 0 elsewhere.
   Columns go by their rank in the pivot order. */

static void take_all_columns(Columns *columns) {
    for (int c = 0; c < N_STATES; c++) columns->ranks[c] = c, columns->taken[c] = 1;
    columns->count = N_STATES;
}

/* Pivots are stored as reciprocals. A zero pivot shows up as a failed step. */
static void factorise(Instance *m, const double *jacobian, const Columns *columns, double scale) {
    double *restrict lu = m->s.lu, *restrict x = m->column;
    m->s.factorised_step = 0;
    for (int k = 0; k < columns->count; k++) {
        int c = columns->ranks[k], pivot = lu_rows[lu_diagonals[c]];
        for (int e = lu_starts[c]; e < lu_starts[c + 1]; e++) x[lu_rows[e]] = -scale * jacobian[e];
        x[pivot] += 1;
        for (int e = lu_starts[c]; e < lu_diagonals[c]; e++) {
            int earlier = lu_ranks[lu_rows[e]];
            if (!columns->taken[earlier]) continue;
            double factor = x[lu_rows[e]] *= lu[lu_diagonals[earlier]];
            for (int u = lu_diagonals[earlier] + 1; u < lu_starts[earlier + 1]; u++) x[lu_rows[u]] -= factor * lu[u];
        }
        x[pivot] = 1 / x[pivot];
        for (int e = lu_starts[c]; e < lu_starts[c + 1]; e++) lu[e] = x[lu_rows[e]];
    }
}

static void solve(const double *restrict lu, const Columns *columns, double *restrict x) {
    for (int k = 0; k < columns->count; k++) {
        int c = columns->ranks[k], diagonal = lu_diagonals[c];
        double known = x[lu_rows[diagonal]];
        for (int e = diagonal + 1; e < lu_starts[c + 1]; e++) x[lu_rows[e]] -= lu[e] * (known * lu[diagonal]);
        x[lu_rows[diagonal]] = known * lu[diagonal];
    }
    for (int k = columns->count - 1; k >= 0; k--) {
        int c = columns->ranks[k], diagonal = lu_diagonals[c];
        double known = x[lu_rows[diagonal]];
        for (int e = lu_starts[c]; e < diagonal; e++) x[lu_rows[e]] -= lu[e] * known;
    }
}
