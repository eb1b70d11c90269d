/* An ASM1 tank as another group might make it: FMI 2.0 Co-Simulation with the functions that a master
   needs and no more, SI units, other names, and a fixed Runge-Kutta step. It shares no code with Outfall.

   Value references: 0-13 inflow (flow, then components), 14 kLa, 15 volume, 16-29 outflow, 30 power, 31 solids.
   SECONDS is the length of its unit of time. */
#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"

enum { SI, SS, XI, XS, XBH, XBA, XP, SO, SNO, SNH, SND, XND, SALK, N };
typedef struct {
    double in[16], slope[16], c[N], time;
    const fmi2CallbackFunctions *host;
} Tank;

static double positive(double x) { return x > 0 ? x : 0; }
static double monod(double x, double k) { return positive(x) / (k + positive(x)); }

static void rates(const Tank *t, double since, const double *c, double *d) {
    const double day = 86400, yh = 0.67, ya = 0.24, fp = 0.08, ixb = 0.08, ixp = 0.06;
    double in[16], oxic = monod(c[SO], 2e-4), anoxic = (1 - oxic) * monod(c[SNO], 5e-4);
    for (int i = 0; i < 16; i++) in[i] = t->in[i] + since * t->slope[i];
    double growth = 4 / day * monod(c[SS], 0.01) * c[XBH], g1 = growth * oxic, g2 = 0.8 * growth * anoxic;
    double g3 = 0.5 / day * monod(c[SNH], 1e-3) * monod(c[SO], 4e-4) * c[XBA];
    double dh = 0.3 / day * c[XBH], da = 0.05 / day * c[XBA], ammonified = 50 / day * c[SND] * c[XBH];
    double h = 3 / day * c[XBH] / (0.1 * c[XBH] + c[XS]) * (oxic + 0.8 * anoxic);
    for (int i = 0; i < N; i++) d[i] = in[0] / in[15] * (in[1 + i] - c[i]);
    double ammonium = -ixb * (g1 + g2 + g3) - g3 / ya + ammonified, nitrate = g3 / ya - (1 - yh) / (2.86 * yh) * g2;
    d[SS] += h * c[XS] - (g1 + g2) / yh;
    d[XS] += (1 - fp) * (dh + da) - h * c[XS];
    d[XBH] += g1 + g2 - dh;
    d[XBA] += g3 - da;
    d[XP] += fp * (dh + da);
    d[SO] += in[14] * (0.008 - c[SO]) - (1 - yh) / yh * g1 - (4.57 - ya) / ya * g3;
    d[SNO] += nitrate;
    d[SNH] += ammonium;
    d[SND] += h * c[XND] - ammonified;
    d[XND] += (ixb - fp * ixp) * (dh + da) - h * c[XND];
    d[SALK] += (ammonium - nitrate) / 0.014;
}

fmi2Status fmi2DoStep(fmi2Component component, double time, double step, fmi2Boolean no_return) {
    Tank *t = component;
    double gap = (time - t->time) * SECONDS;
    if (gap > 1e-3 || gap < -1e-3 || t->in[14] > 0.1) {
        t->host->logger(t->host->componentEnvironment, "", fmi2Error, "", "%s is %d", "the blower", 99);
        return fmi2Error;
    }
    int count = 1 + (int)(step * SECONDS / 20);
    double h = step * SECONDS / count, k[4][N], y[N];
    for (int n = 0; n < count; n++) {
        for (int stage = 0; stage < 4; stage++) {
            double part = stage == 0 ? 0 : stage == 3 ? 1 : 0.5;
            for (int i = 0; i < N; i++) y[i] = t->c[i] + (stage ? part * h * k[stage - 1][i] : 0);
            rates(t, (n + part) * h, y, k[stage]);
        }
        for (int i = 0; i < N; i++) t->c[i] += h / 6 * (k[0][i] + 2 * k[1][i] + 2 * k[2][i] + k[3][i]);
    }
    for (int i = 0; i < 16; i++) t->in[i] += step * SECONDS * t->slope[i];
    t->time = time + step;
    return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component component, const fmi2ValueReference vr[], size_t n, double x[]) {
    Tank *t = component;
    double *c = t->c, power = 0.008 * t->in[15] * t->in[14] / 1.8 * 3.6e6;
    double solids = 0.75 * t->in[15] * (c[XI] + c[XS] + c[XBH] + c[XBA] + c[XP]);
    for (size_t i = 0; i < n; i++)
        x[i] = vr[i] < 16 ? t->in[vr[i]] : vr[i] == 16 ? -t->in[0] : vr[i] < 30 ? c[vr[i] - 17] : vr[i] == 30 ? power : solids;
    return fmi2OK;
}

fmi2Status fmi2SetReal(fmi2Component t, const fmi2ValueReference vr[], size_t n, const double x[]) {
    for (size_t i = 0; i < n; i++) ((Tank *)t)->in[vr[i]] = x[i];
    return fmi2OK;
}

fmi2Status fmi2SetRealInputDerivatives(fmi2Component t, const fmi2ValueReference vr[], size_t n, const int order[], const double x[]) {
    for (size_t i = 0; i < n; i++) {
        if (!INTERPOLATES || order[i] != 1) return fmi2Error;
        ((Tank *)t)->slope[vr[i]] = x[i] / SECONDS;
    }
    return fmi2OK;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible, fmi2Boolean logging) {
    if (!strcmp(guid, "crash")) abort();
    Tank *t = calloc(1, sizeof *t);
    t->host = host;
    t->in[15] = 1000, t->c[XBH] = 2, t->c[XBA] = 0.1;
    return t;
}

void fmi2FreeInstance(fmi2Component t) { free(t); }
fmi2Status fmi2SetupExperiment(fmi2Component t, fmi2Boolean a, double b, double c, fmi2Boolean d, double e) { return fmi2OK; }
fmi2Status fmi2EnterInitializationMode(fmi2Component t) { return fmi2OK; }
fmi2Status fmi2ExitInitializationMode(fmi2Component t) { return fmi2OK; }
fmi2Status fmi2Terminate(fmi2Component t) { return fmi2OK; }
