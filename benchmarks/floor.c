/* The greedy independent set and matching as plain loops over a store's arrays, with the coins
   of docs/explanation/architecture.md. No batches, budgets, costs or bounded memory: a floor for the engine. */
#include <stdint.h>

#define MASK 0x3FFFFFFFFFFFFFFFULL
#define GOLDEN 0x1E3779B97F4A7C15ULL
enum { UNKNOWN = 0, FREE = -1 };

static const int64_t *offsets, *keys;
static const uint32_t *targets;
static uint64_t salt, tag, *coins, *all_coins;
static int64_t first;
static int32_t *memo, *earliest, *starts; /* A vertex is stored as its position plus 1. */

static uint64_t scramble(uint64_t x) {
    x = (x ^ x >> 30) * 0x3F58476D1CE4E5B9ULL & MASK;
    x = (x ^ x >> 27) * 0x14D049BB133111EBULL & MASK;
    return x ^ x >> 31;
}

static uint64_t mix(uint64_t state, uint64_t value) { return scramble((state * GOLDEN + value) & MASK); }

static uint64_t word(uint32_t v) {
    int64_t key = keys ? keys[v] : first + v;
    return scramble(((uint64_t)key * GOLDEN + (uint64_t)(key >> 62) * 0x2545F4914F6CDD1DULL + salt) & MASK);
}

/* Each list's coins are drawn once, into the next free part of `coins`. */
static uint64_t *draw(uint32_t v, int by_edge) {
    uint64_t *drawn = coins, own = word(v);
    const uint32_t *list = targets + offsets[v];
    int64_t degree = offsets[v + 1] - offsets[v];
    for (int64_t i = 0; i < degree; i++) {
        uint64_t other = word(list[i]), low = own < other ? own : other;
        drawn[i] = by_edge ? mix(mix(tag, low), own ^ other ^ low) : mix(tag, other);
    }
    coins += degree;
    return drawn;
}

/* Takes the neighbour with the lowest coin below `limit` out of v's list, or gives FREE. */
static int32_t take_lowest(uint32_t v, uint64_t *drawn, uint64_t limit) {
    int64_t best = -1, degree = offsets[v + 1] - offsets[v];
    for (int64_t i = 0; i < degree; i++)
        if (drawn[i] < limit) limit = drawn[i], best = i;
    if (best < 0) return FREE;
    drawn[best] = UINT64_MAX;
    return targets[offsets[v] + best] + 1;
}

static int in_set(uint32_t v) {
    if (memo[v] != UNKNOWN) return memo[v] > 0;
    uint64_t own = mix(tag, word(v)), *drawn = draw(v, 0);
    int32_t u;
    do u = take_lowest(v, drawn, own);
    while (u != FREE && !in_set(u - 1));
    coins = drawn;
    return (memo[v] = u == FREE ? 1 : -1) > 0;
}

/* The other end of v's earliest edge to a vertex that is not known to be taken. */
static int32_t earliest_open(uint32_t v) {
    if (earliest[v] == UNKNOWN) starts[v] = draw(v, 1) - all_coins;
    while (earliest[v] == UNKNOWN || (earliest[v] > 0 && memo[earliest[v] - 1] != UNKNOWN))
        earliest[v] = take_lowest(v, all_coins + starts[v], UINT64_MAX);
    return earliest[v];
}

static void settle(uint32_t v, int32_t asker) {
    while (memo[v] == UNKNOWN) {
        int32_t u = earliest_open(v);
        if (u == FREE) memo[v] = FREE;
        else if (u == asker) return;
        else {
            settle(u - 1, v + 1);
            if (memo[u - 1] == UNKNOWN) memo[v] = u, memo[u - 1] = v + 1;
        }
    }
}

/* `tables` holds three zeroed words for each of the n vertices, and `room` one for each entry. */
void answer(int matching, const int64_t *o, const uint32_t *t, const int64_t *k, int64_t f,
            uint64_t s, uint64_t purpose, int32_t *tables, int64_t n, uint64_t *room,
            int64_t *items, int64_t count) {
    offsets = o, targets = t, keys = k, first = f, salt = s, tag = purpose;
    memo = tables, earliest = tables + n, starts = tables + 2 * n, coins = all_coins = room;
    for (int64_t i = 0; i < count; i++) {
        if (matching) settle(items[i], UNKNOWN);
        items[i] = matching ? (memo[items[i]] > 0 ? memo[items[i]] - 1 : -1) : in_set(items[i]);
    }
}
