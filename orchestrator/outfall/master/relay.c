/* Makes a list of FMI 2 calls and copies that the master has prepared. Leaving Python costs more than they do. */

#include <stddef.h>

enum { END, ACCESS, SET_SLOPES, STEP, COPY };
enum { WARNING = 1 };

typedef int Access(void *, const void *, size_t, void *);
typedef int SetSlopes(void *, const void *, size_t, const void *, const void *);
typedef int Step(void *, double, double, int);

typedef struct {
    size_t kind, function, component, arguments[4];
} Call;

static int copy(const double *from, const size_t *places, size_t count, double *to) {
    for (size_t i = 0; i < count; i++) to[i] = from[places[i]];
    return 0;
}

static int make(const Call *call) {
    void *component = (void *)call->component;
    const size_t *a = call->arguments;
    if (call->kind == COPY) return copy(component, (size_t *)a[0], a[1], (double *)a[2]);
    if (call->kind == ACCESS) return ((Access *)call->function)(component, (void *)a[0], a[1], (void *)a[2]);
    if (call->kind == STEP) return ((Step *)call->function)(component, *(double *)a[0], *(double *)a[1], 1);
    return ((SetSlopes *)call->function)(component, (void *)a[0], a[1], (void *)a[2], (void *)a[3]);
}

/* Returns 0, or else the place, from 1, of the call that failed. */
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
int relay(const Call *calls) {
    for (int place = 0; calls[place].kind != END; place++)
        if (make(&calls[place]) > WARNING) return place + 1;
    return 0;
}
