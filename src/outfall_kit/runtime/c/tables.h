/* Tables from the FMU's resources: doubles that give the format (1), rows and columns, then the rows. */

/* Times closer than this, in days, are the same instant. */
#define INSTANT 1e-10

static int read_table(Table *table, FILE *file, size_t width) {
    double header[3];
    if (fread(header, sizeof(double), 3, file) != 3) return 0;
    if (header[0] != 1 || !(header[1] >= 1 && header[1] <= 1e8) || header[2] != (double)width) return 0;
    table->n_rows = (size_t)header[1];
    size_t count = table->n_rows * width;
    table->rows = calloc(count, sizeof(double));
    if (!table->rows || fread(table->rows, sizeof(double), count, file) != count) return 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_finite(table->rows[i])) return 0;
        if (i >= width && i % width == 0 && table->rows[i] <= table->rows[i - width]) return 0;
    }
    return 1;
}

static Status load_tables(Instance *m, const char *location) {
    for (int k = 0; k < N_TABLES; k++) {
        const char *name = table_layouts[k].file;
        FILE *file = open_resource(location, name);
        if (!file) return fail(m, name, " is not at the resource location that the host gave.");
        int sound = read_table(&m->tables[k], file, table_layouts[k].n_columns + 1);
        fclose(file);
        if (!sound) return fail(m, name, " is damaged, or was made for another unit. Build the FMU again.");
    }
    return STATUS_OK;
}

/* The last row at or before `day`, or the first. The search starts from the last one found. */
static const double *row_at(Table *table, size_t width, double day) {
    while (table->row > 0 && table->rows[table->row * width] > day) table->row--;
    while (table->row + 1 < table->n_rows && table->rows[(table->row + 1) * width] <= day) table->row++;
    return table->rows + table->row * width;
}

static void look_up_tables(Instance *m, double day) {
    for (int k = 0; k < N_TABLES; k++) {
        Table *table = &m->tables[k];
        size_t width = table_layouts[k].n_columns + 1;
        const double *row = row_at(table, width, day);
        const double *next = table->row + 1 < table->n_rows ? row + width : row;
        double share = next > row && day > row[0] ? (day - row[0]) / (next[0] - row[0]) : 0;
        double *values = m->s.v + table_layouts[k].first_value;
        for (size_t i = 1; i < width; i++) values[i - 1] = row[i] + share * (next[i] - row[i]);
    }
}

/* Each row is a kink, which a solver must not step over. */
static double next_table_row(Instance *m, double day) {
    double next = DBL_MAX;
    for (int k = 0; k < N_TABLES; k++) {
        Table *table = &m->tables[k];
        size_t width = table_layouts[k].n_columns + 1;
        const double *row = row_at(table, width, day + INSTANT);
        if (row[0] > day + INSTANT) next = least(next, row[0]);
        else if (table->row + 1 < table->n_rows) next = least(next, row[width]);
    }
    return next;
}
