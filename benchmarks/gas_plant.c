/* An event loop for the one plant in simulation.py, whose numbers come from plant.h. */

#include <math.h>
#include <stdint.h>

#include "plant.h"

static uint64_t seed;

static double uniform(void) { /* SplitMix64 */
    uint64_t z = seed += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return (((z ^ z >> 31) >> 12) + 0.5) * 0x1p-52;
}

static double normal(void) { /* Marsaglia's polar method, which gives two at a time */
    static double kept;
    static int has_one;
    if (!(has_one = !has_one)) return kept;
    double x, y, r;
    do x = 2 * uniform() - 1, y = 2 * uniform() - 1, r = x * x + y * y;
    while (r >= 1);
    r = sqrt(-2 * log(r) / r);
    kept = y * r;
    return x * r;
}

static double life(int kind) {
    double hazard = -log(uniform());
    return SCALE[kind] * (SHAPE[kind] == 1 ? hazard : pow(hazard, 1 / SHAPE[kind]));
}

/* A tournament tree: node 1 has the soonest time, and the unit that it belongs to. */
static double due[64];
static int whose[64];

static void schedule(int unit, double time) {
    int place = 32 + unit;
    for (; due[place] = time, whose[place] = unit, place > 1; place >>= 1) {
        unit = due[place ^ 1] < time ? whose[place ^ 1] : unit;
        time = due[place ^ 1] < time ? due[place ^ 1] : time;
    }
}

static int least(int a, int b) { return a < b ? a : b; }

/* The mean loss in each of some consecutive spans of one path. */
void simulate(long first_seed, long spans, double span, double *means) {
    enum { RUNNING, WAITING, FAILED } status[UNITS];
    int n[KINDS] = {0}, free_men[2] = {2, 1}, queue[2][32];
    unsigned head[2] = {0}, tail[2] = {0};
    double now = 0, loss = 0;
    seed = first_seed;
    for (int place = 0; place < 64; place++) due[place] = INFINITY;
    for (int unit = 0; unit < UNITS; unit++) {
        status[unit] = n[KIND[unit]]++ < ACTIVE[KIND[unit]] ? RUNNING : WAITING;
        if (status[unit] == RUNNING) schedule(unit, life(KIND[unit]));
    }
    for (long k = 0; k < spans; k++) {
        double total = 0, end = (k + 1) * span;
        while (due[1] < end) {
            int unit = whose[1], kind = KIND[unit], crew = CREW[kind];
            total += loss * (due[1] - now);
            now = due[1];
            if (status[unit] == RUNNING) {
                status[unit] = FAILED;
                queue[crew][tail[crew]++ & 31] = unit;
                if (!free_men[crew]) schedule(unit, INFINITY);
                if (n[kind]-- > ACTIVE[kind]) { /* A unit that waits is always new. */
                    int spare = FIRST[kind];
                    while (status[spare] != WAITING) spare++;
                    status[spare] = RUNNING;
                    schedule(spare, now + life(kind));
                }
            } else {
                free_men[crew]++;
                status[unit] = n[kind]++ < ACTIVE[kind] ? RUNNING : WAITING;
                schedule(unit, status[unit] == RUNNING ? now + life(kind) : INFINITY);
            }
            if (free_men[crew] && head[crew] != tail[crew]) {
                free_men[crew]--;
                unit = queue[crew][head[crew]++ & 31];
                schedule(unit, now + MEDIAN[KIND[unit]] * exp(SIGMA * normal()));
            }
            int trains = least(least(least(n[K201], n[M201]), n[E201]), least(n[P401], n[GT501]));
            int flows = n[V101] && n[V102] && n[V201] && n[C301] && n[H301] && n[P301] && n[K601]
                        && n[P701] && n[DCS];
            loss = 1 - 0.5 * trains * flows;
        }
        means[k] = (total + loss * (end - now)) / span;
        now = end;
    }
}
