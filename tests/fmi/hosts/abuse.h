/* Included after a unit's source: calls its FMI functions in a seeded random order, with good and
   bad arguments. Prints how many steps were taken and how many calls were refused. */

#if VERSION == 2
#define FMI(name2, name3) fmi2##name2
#define AND_COUNT(n)
typedef fmi2Boolean Flag;
#else
#define FMI(name2, name3) fmi3##name3
#define AND_COUNT(n) , n
typedef fmi3Boolean Flag;
#endif
#define BOTH(name) FMI(name, name)

static void read_message(const char *text) {
    if (!strlen(text)) abort();
}

#if VERSION == 2
static void listen_to(void *e, const char *name, fmi2Status s, const char *category, const char *text, ...) { read_message(text); }
static const fmi2CallbackFunctions callbacks = {listen_to};
#else
static void listen_to(void *e, fmi3Status s, const char *category, const char *text) { read_message(text); }
#endif

static void *instantiate(const char *resources, int stepping) {
#if VERSION == 2
    return fmi2Instantiate("unit", stepping, MODEL_GUID, resources, &callbacks, 0, 0);
#else
    if (!stepping) return fmi3InstantiateModelExchange("unit", MODEL_GUID, resources, 0, 0, NULL, listen_to);
    return fmi3InstantiateCoSimulation("unit", MODEL_GUID, resources, 0, 0, 0, 0, NULL, 0, NULL, listen_to, NULL);
#endif
}

static Status initialise(void *unit) {
#if VERSION == 2
    return fmi2EnterInitializationMode(unit);
#else
    return fmi3EnterInitializationMode(unit, 0, 0, 0, 0, 0);
#endif
}

void ABUSE(const char *resources) {
    const double odd[] = {0, 1, 300, -1, 1e300, NAN, INFINITY};
    int steps = 0, refusals = 0;
    srand(1);
    for (int round = 0; round < 400; round++) {
        void *unit = instantiate(resources, round % 2), *state = NULL;
        if (rand() % 4) initialise(unit), BOTH(ExitInitializationMode)(unit);
        for (int call = 0; call < 12; call++) {
            size_t n = rand() % 3, n_states = rand() % 4 ? N_STATES : n, size = rand() % 2 ? sizeof(State) : n;
            unsigned *vr = calloc(n + !n, sizeof *vr);
            double *x = calloc(n + !n, sizeof *x), *states = calloc(n_states + !n_states, sizeof *states), reached;
            void *bytes = calloc(size + !size, 1), *copy, *c = rand() % 30 ? unit : NULL;
            int orders[] = {rand() % 4, 1};
            Flag a, b, d, e, f;
            for (size_t i = 0; i < n; i++) vr[i] = rand() % 8 ? (unsigned)rand() % (TIME_REFERENCE + 3) : -1u, x[i] = odd[rand() % 7];
            double *values = rand() % 10 ? x : NULL, now = ((Instance *)unit)->s.time, step = rand() % 3 ? 60 : odd[rand() % 4];
            Status status = STATUS_OK;
            switch (rand() % 20) {
            case 0: status = initialise(c); break;
            case 1: status = BOTH(ExitInitializationMode)(c); break;
            case 2: status = rand() % 2 ? BOTH(Reset)(c) : BOTH(Terminate)(c); break;
            case 3: status = FMI(GetReal, GetFloat64)(c, vr, n, values AND_COUNT(n)); break;
            case 4: status = FMI(SetReal, SetFloat64)(c, vr, n, values AND_COUNT(n)); break;
            case 5: status = BOTH(GetDirectionalDerivative)(c, vr, n, vr, n, x AND_COUNT(n), values AND_COUNT(n)); break;
            case 6: status = FMI(GetFMUstate, GetFMUState)(c, &state); break;
            case 7: status = FMI(SetFMUstate, SetFMUState)(c, state); break;
            case 8:
                FMI(SerializeFMUstate, SerializeFMUState)(c, state, bytes, size);
                status = FMI(DeSerializeFMUstate, DeserializeFMUState)(c, bytes, size, &copy);
                if (status == STATUS_OK) FMI(FreeFMUstate, FreeFMUState)(c, &copy);
                break;
            case 9: status = BOTH(SetTime)(c, odd[rand() % 7]); break;
            case 10: status = BOTH(SetContinuousStates)(c, states, n_states); break;
            case 11: status = FMI(GetDerivatives, GetContinuousStateDerivatives)(c, states, n_states); break;
            case 12: status = rand() % 2 ? BOTH(EnterEventMode)(c) : BOTH(EnterContinuousTimeMode)(c); break;
            case 13: status = BOTH(CompletedIntegratorStep)(c, 1, &a, rand() % 5 ? &b : NULL); break;
            case 14: status = BOTH(GetNominalsOfContinuousStates)(c, states, n_states); break;
#if VERSION == 2
            case 15: status = fmi2NewDiscreteStates(c, &(fmi2EventInfo){0}); break;
            case 16: status = fmi2SetRealInputDerivatives(c, vr, n, orders, values); break;
            default: steps += (status = fmi2DoStep(c, now, step, 1)) <= fmi2Warning;
#else
            case 15: status = fmi3UpdateDiscreteStates(c, &a, &b, &d, &e, &f, &reached); break;
            case 16: status = fmi3GetClock(c, vr, n, &a); break;
            default: steps += (status = fmi3DoStep(c, now, step, 1, &a, &b, &d, &reached)) <= fmi3Warning;
#endif
            }
            refusals += status == STATUS_ERROR;
            free(vr), free(x), free(states), free(bytes);
        }
        FMI(FreeFMUstate, FreeFMUState)(unit, &state);
        BOTH(FreeInstance)(unit);
    }
    printf("%d %d\n", steps, refusals);
}
