/* Has the master's relay make three calls, of which the last fails. Prints what they left, and its answer. */

#include <stdio.h>
#include <windows.h>

static int get(double *unit, const int *references, size_t n, double *values) { return *values = *unit * references[n - 1], 0; }
static int step(double *unit, double start, double length, int flag) { return *unit = start + length * flag, 1; }
static int slopes(void *unit, void *references, size_t n, const int *orders, const double *values) { return orders[n - 1]; }

int main(int count, char **arguments) {
    int (*relay)(void *) = (void *)GetProcAddress(LoadLibraryA(arguments[1]), "relay");
    double unit = 0, start = 300, length = 60, value = 0;
    int numbers[] = {1, 3};
    void *calls[4][7] = {
        {(void *)3, step, &unit, &start, &length},
        {(void *)1, get, &unit, numbers, (void *)2, &value},
        {(void *)2, slopes, &unit, numbers, (void *)2, numbers, &value}};
    int failed = relay(calls);
    printf("%g %g %d\n", unit, value, failed);
}
