/* Reads a box and then frames, and prints q and its gradient for each. */
#include <stdio.h>

#include "committor.h"

#define SIZE (3 * FCM_ATOMS + FCM_COLUMNS)

static int read_numbers(double *values, int count) {
    for (int i = 0; i < count; i++)
        if (scanf("%lf", values + i) != 1) return 0;
    return 1;
}

int main(void) {
    double box[9], x[SIZE], gradient[SIZE];
    if (!read_numbers(box, 9)) return 1;
    while (read_numbers(x, SIZE)) {
#if FCM_ATOMS && FCM_COLUMNS
        const double q = fcm_committor(x, NULL, x + 3 * FCM_ATOMS, gradient, gradient + 3 * FCM_ATOMS);
#elif FCM_ATOMS
        const double q = fcm_committor(x, box, gradient);
        if (q != fcm_committor(x, box[0] != 0 ? box : NULL, NULL)) return 2;
#else
        const double q = fcm_committor(x, gradient);
        if (q != fcm_committor(x, NULL)) return 2;
#endif
        printf("%.17g", q);
        for (int i = 0; i < SIZE; i++) printf(" %.17g", gradient[i]);
        printf("\n");
    }
    return 0;
}
