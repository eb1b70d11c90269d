/* The mark to beat: BSM1's 145 states in plain C, by classic Runge-Kutta at a fixed step.
   Equations and values: Alex et al. (2008). No criteria, no costs, no search for the steady state. */

#include <math.h>
#include <string.h>

enum { S_I, S_S, X_I, X_S, X_BH, X_BA, X_P, S_O, S_NO, S_NH, S_ND, X_ND, S_ALK, COMPONENTS };
enum { TANKS = 5, LAYERS = 10, FED = 4, IN_LAYER = 8, SETTLER = TANKS * COMPONENTS };
enum { STATES = SETTLER + LAYERS * IN_LAYER, ROW = 2 + COMPONENTS };

static const int SOLUBLES[IN_LAYER - 1] = {S_I, S_S, S_O, S_NO, S_NH, S_ND, S_ALK};
static const double VOLUME[TANKS] = {1000, 1000, 1333, 1333, 1333}, KLA[TANKS] = {0, 0, 240, 240, 84};
static const double INTERNAL = 55338, RETURNED = 18446, WASTED = 385, AREA = 1500, LAYER_HEIGHT = 0.4;

static inline double least(double a, double b) { return b < a ? b : a; }

static void tank(const double *c, const double *in, double dilution, double kla, double *d) {
    const double Y_H = 0.67, Y_A = 0.24, f_P = 0.08, i_XB = 0.08, i_XP = 0.06;
    const double denitrified = (1 - Y_H) / (2.86 * Y_H);
    double aerobic = c[S_O] / (0.2 + c[S_O]), anoxic = 0.8 * (1 - aerobic) * c[S_NO] / (0.5 + c[S_NO]);
    double growth = 4 * c[S_S] / (10 + c[S_S]) * c[X_BH], r1 = growth * aerobic, r2 = growth * anoxic;
    double r3 = 0.5 * c[S_NH] / (1 + c[S_NH]) * c[S_O] / (0.4 + c[S_O]) * c[X_BA];
    double r4 = 0.3 * c[X_BH], r5 = 0.05 * c[X_BA], r6 = 0.05 * c[S_ND] * c[X_BH];
    double hydrolysis = 3 * c[X_BH] / (0.1 * c[X_BH] + c[X_S]) * (aerobic + anoxic);
    double r7 = hydrolysis * c[X_S], r8 = hydrolysis * c[X_ND];

    for (int i = 0; i < COMPONENTS; i++) d[i] = dilution * (in[i] - c[i]);
    d[S_S] += r7 - (r1 + r2) * (1 / Y_H);
    d[X_S] += (1 - f_P) * (r4 + r5) - r7;
    d[X_BH] += r1 + r2 - r4;
    d[X_BA] += r3 - r5;
    d[X_P] += f_P * (r4 + r5);
    d[S_O] += kla * (8 - c[S_O]) - (1 - Y_H) / Y_H * r1 - (4.57 - Y_A) / Y_A * r3;
    d[S_NO] += r3 * (1 / Y_A) - denitrified * r2;
    d[S_NH] += r6 - i_XB * (r1 + r2) - (i_XB + 1 / Y_A) * r3;
    d[S_ND] += r8 - r6;
    d[X_ND] += (i_XB - f_P * i_XP) * (r4 + r5) - r8;
    d[S_ALK] += (r6 - i_XB * r1 + (denitrified - i_XB) * r2 - (i_XB + 2 / Y_A) * r3) * (1.0 / 14);
}

static void settler(const double (*layer)[IN_LAYER], const double *feed, double Q, double (*d)[IN_LAYER]) {
    double up = (Q - WASTED) / (AREA * LAYER_HEIGHT), down = (RETURNED + WASTED) / (AREA * LAYER_HEIGHT);
    double flux[LAYERS];
    for (int j = 0; j < LAYERS; j++) {
        for (int i = 0; i < IN_LAYER; i++) {
            if (j == FED) d[j][i] = (up + down) * (feed[i] - layer[j][i]);
            else d[j][i] = j < FED ? up * (layer[j + 1][i] - layer[j][i]) : down * (layer[j - 1][i] - layer[j][i]);
        }
        double x = layer[j][0] - 0.00228 * feed[0], speed = 474 * (exp(-0.000576 * x) - exp(-0.00286 * x));
        flux[j] = (speed > 0 ? least(speed, 250) : 0) * layer[j][0] * (1 / LAYER_HEIGHT);
    }
    for (int j = 0; j + 1 < LAYERS; j++) {
        double passing = j < FED && layer[j + 1][0] <= 3000 ? flux[j] : least(flux[j], flux[j + 1]);
        d[j][0] -= passing;
        d[j + 1][0] += passing;
    }
}

/* `influent` is the flow, then the components. */
static void rates(const double *y, const double *influent, double *d) {
    const double *last = y + SETTLER - COMPONENTS, *bottom = y + STATES - IN_LAYER;
    double Q = influent[0] + INTERNAL + RETURNED, feed[IN_LAYER], underflow[COMPONENTS], mixed[COMPONENTS];
    feed[0] = 0.75 * (last[X_I] + last[X_S] + last[X_BH] + last[X_BA] + last[X_P]);
    double thickening = bottom[0] / feed[0], per_flow = 1 / Q;
    for (int i = 0; i < COMPONENTS; i++) underflow[i] = thickening * last[i];
    for (int i = 1; i < IN_LAYER; i++) feed[i] = last[SOLUBLES[i - 1]], underflow[SOLUBLES[i - 1]] = bottom[i];
    for (int i = 0; i < COMPONENTS; i++)
        mixed[i] = (influent[0] * influent[1 + i] + INTERNAL * last[i] + RETURNED * underflow[i]) * per_flow;
    for (int k = 0; k < TANKS; k++) {
        const double *here = y + k * COMPONENTS;
        tank(here, k ? here - COMPONENTS : mixed, Q / VOLUME[k], KLA[k], d + k * COMPONENTS);
    }
    settler((const void *)(y + SETTLER), feed, influent[0], (void *)(d + SETTLER));
}

/* Advances `y` through `rows` (day, flow, components), in `steps` steps from each row to the next.
   `ammonium` gets the effluent's at each row after the first. */
void simulate(double *y, const double *rows, int n_rows, int steps, double *ammonium) {
    static const double AT[4] = {0, 0.5, 0.5, 1}, WEIGHT[4] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    double k[STATES], trial[STATES], next[STATES], influent[ROW - 1];
    for (const double *row = rows; row < rows + (n_rows - 1) * ROW; row += ROW) {
        double h = (row[ROW] - row[0]) / steps;
        for (int step = 0; step < steps; step++) {
            memcpy(next, y, sizeof next);
            for (int stage = 0; stage < 4; stage++) {
                double share = (step + AT[stage]) / steps;
                for (int i = 1; i < ROW; i++) influent[i - 1] = row[i] + share * (row[ROW + i] - row[i]);
                rates(stage ? trial : y, influent, k);
                for (int i = 0; i < STATES; i++) next[i] += h * WEIGHT[stage] * k[i];
                for (int i = 0; stage < 3 && i < STATES; i++) trial[i] = y[i] + h * AT[stage + 1] * k[i];
            }
            memcpy(y, next, sizeof next);
        }
        *ammonium++ = y[SETTLER + 5];
    }
}
