/* A host with no Python and no FMI library. It prints the FMU's rates at the start, through Model
   Exchange, and its variables after an hour of Co-Simulation, and last 0.5 in its locale.

   bare_host LIBRARY GUID RESOURCE_URI N_VARIABLES N_STATES */
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#include "fmi2FunctionTypes.h"

#ifdef _WIN32
#include <windows.h>
#define OPEN(path) LoadLibraryA(path)
#define FIND GetProcAddress
#else
#include <dlfcn.h>
#define OPEN(path) dlopen(path, RTLD_NOW)
#define FIND dlsym
#endif

#define CALL(name) ((name##TYPE *)(void *)FIND(library, #name))
#define CHECK(status) \
    if ((status) > fmi2Warning) return 3

static void logger(void *environment, const char *name, fmi2Status status, const char *category, const char *text, ...) {
    fprintf(stderr, "%s\n", text);
}

int main(int argc, char **argv) {
#ifndef _WIN32
    setlocale(LC_ALL, "");
#endif
    void *library = OPEN(argv[1]);
    if (!library) return 2;
    const fmi2CallbackFunctions callbacks = {logger, calloc, free};
    unsigned n_variables = atoi(argv[4]), n_states = atoi(argv[5]);
    double *rates = calloc(n_states + 1, sizeof(double)), value;

    for (fmi2Type type = fmi2ModelExchange; type <= fmi2CoSimulation; type++) {
        void *unit = CALL(fmi2Instantiate)("unit", type, argv[2], argv[3], &callbacks, 0, 0);
        if (!unit) return 3;
        CHECK(CALL(fmi2SetupExperiment)(unit, 0, 0, 0, 0, 0));
        CHECK(CALL(fmi2EnterInitializationMode)(unit));
        CHECK(CALL(fmi2ExitInitializationMode)(unit));
        if (type == fmi2ModelExchange) {
            CHECK(CALL(fmi2GetDerivatives)(unit, rates, n_states));
            for (unsigned i = 0; i < n_states; i++) printf("%.17g\n", rates[i]);
        } else {
            for (int step = 0; step < 4; step++) CHECK(CALL(fmi2DoStep)(unit, 900 * step, 900, 1));
            for (unsigned i = 0; i < n_variables; i++) {
                CHECK(CALL(fmi2GetReal)(unit, &i, 1, &value));
                printf("%.17g\n", value);
            }
        }
        CHECK(CALL(fmi2Terminate)(unit));
        CALL(fmi2FreeInstance)(unit);
    }
    free(rates);
    printf("%g\n", 0.5);
    return 0;
}
