/* Tables from the FMU's resources: doubles that give the format (1), rows and columns, then the rows. */

#ifdef _WIN32
#include <wchar.h>
__declspec(dllimport) int __stdcall MultiByteToWideChar(unsigned, unsigned long, const char *, int, wchar_t *, int);
#endif

/* Times closer than this, in days, are the same instant. */
#define INSTANT 1e-10

static FILE *open_utf8(const char *path) {
#ifdef _WIN32
    const unsigned utf8 = 65001;
    int size = (int)strlen(path) + 1;
    wchar_t *wide = calloc(size, sizeof *wide);
    FILE *file = wide && MultiByteToWideChar(utf8, 0, path, -1, wide, size) ? _wfopen(wide, L"rb") : NULL;
    free(wide);
    return file;
#else
    return fopen(path, "rb");
#endif
}

static int hex_digit(char c) {
    if (c >= '0' && c <= '9') return c - '0';
    return (c | 32) >= 'a' && (c | 32) <= 'f' ? (c | 32) - 'a' + 10 : -1;
}

static int starts_with(const char *text, const char *prefix) {
    return strlen(text) >= strlen(prefix) && !memcmp(text, prefix, strlen(prefix));
}

/* Hosts write file URIs with one to four slashes, and with or without escapes. */
static FILE *open_resource(const char *uri, const char *name, int unescape) {
    if (starts_with(uri, "file:")) uri += strlen("file:");
    if (starts_with(uri, "//localhost/")) uri += strlen("//localhost");
    while (starts_with(uri, "///")) uri++;
#ifdef _WIN32
    /* Two slashes are kept before a server's name, none before a drive. */
    const char *drive = uri;
    while (*drive == '/') drive++;
    if (drive[0] && (drive[1] == ':' || starts_with(drive + 1, "%3A"))) uri = drive;
#endif
    char *path = calloc(strlen(uri) + strlen(name) + 2, 1), *end = path;
    if (!path) return NULL;
    for (; *uri; uri++) {
        int escaped = unescape && *uri == '%' && hex_digit(uri[1]) >= 0 && hex_digit(uri[2]) >= 0;
        *end++ = escaped ? (char)(16 * hex_digit(uri[1]) + hex_digit(uri[2])) : *uri;
        if (escaped) uri += 2;
    }
    *end++ = '/';
    memcpy(end, name, strlen(name));
    FILE *file = open_utf8(path);
    free(path);
    return file;
}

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

static fmi2Status load_tables(Instance *m, const char *uri) {
    for (int k = 0; k < N_TABLES; k++) {
        const char *name = table_layouts[k].file;
        FILE *file = uri ? open_resource(uri, name, 1) : NULL;
        if (uri && !file) file = open_resource(uri, name, 0);
        if (!file) return fail(m, name, " is not at the resource location that the host gave.");
        int sound = read_table(&m->tables[k], file, table_layouts[k].n_columns + 1);
        fclose(file);
        if (!sound) return fail(m, name, " is damaged, or was made for another unit. Build the FMU again.");
    }
    return fmi2OK;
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
