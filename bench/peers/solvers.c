/* W2 and W3 in SuiteSparse and LAPACK: "cholmod SIDE", "umfpack SIDE" or "band SIZE HALF_WIDTH".
   Prints the seconds, and the mean of the solution for a right-hand side of ones. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>
#include <suitesparse/umfpack.h>
#include <time.h>

void dgtsv_(int *, int *, double *, double *, double *, double *, int *, int *);
void dgbsv_(int *, int *, int *, int *, double *, int *, int *, double *, int *, int *);

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void report(double seconds, const double *solution, int size) {
  double sum = 0;
  for (int row = 0; row < size; row++) sum += solution[row];
  printf("{\"total\":%g,\"answer\":%.17g}\n", seconds, sum / size);
}

static void sparse(int side, int is_cholesky) {
  cholmod_common common;
  cholmod_start(&common);
  /* METIS gives less fill, but takes longer than it saves. */
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_AMD;
  int size = side * side, count = 0;
  cholmod_sparse *matrix = cholmod_allocate_sparse(size, size, 9 * (size_t)size, 1, 1, is_cholesky, CHOLMOD_REAL, &common);
  int *start = matrix->p, *rows = matrix->i;
  double *values = matrix->x;
  for (int column = 0; column < size; column++) {
    for (int y = column / side - 1; y <= column / side + 1; y++) {
      for (int x = column % side - 1; x <= column % side + 1; x++) {
        if (x < 0 || y < 0 || x >= side || y >= side || (is_cholesky && y * side + x > column)) continue;
        rows[count] = y * side + x;
        values[count++] = y * side + x == column ? 8 : -1;
      }
    }
    start[column + 1] = count;
  }
  cholmod_dense *ones = cholmod_ones(size, 1, CHOLMOD_REAL, &common);
  double started = now();
  if (is_cholesky) {
    cholmod_factor *factor = cholmod_analyze(matrix, &common);
    cholmod_factorize(matrix, factor, &common);
    double seconds = now() - started;
    report(seconds, cholmod_solve(CHOLMOD_A, factor, ones, &common)->x, size);
    return;
  }
  void *symbolic, *numeric;
  umfpack_di_symbolic(size, size, start, rows, values, &symbolic, NULL, NULL);
  umfpack_di_numeric(start, rows, values, symbolic, &numeric, NULL, NULL);
  double seconds = now() - started, *solution = calloc(size, sizeof(double));
  umfpack_di_solve(UMFPACK_A, start, rows, values, solution, ones->x, numeric, NULL, NULL);
  report(seconds, solution, size);
}

static double band_entry(int row, int column, int half) {
  return row == column ? 2 * half + 1 : -((7 * row + 3 * column) % 11 + 1) / 11.0;
}

/* LAPACK overwrites its input. Filling that in again is not timed. */
static void band(int size, int half) {
  int leading = 3 * half + 1, one = 1, status, *pivots = malloc(size * sizeof(int));
  double *entries = calloc((size_t)size * leading, sizeof(double)), *rhs = malloc(size * sizeof(double)), best = 1e9;
  for (int repeat = 0; repeat < (half == 1 ? 30 : 5); repeat++) {
    for (int column = 0; column < size; column++) {
      rhs[column] = 1;
      for (int row = column - half; row <= column + half; row++) {
        size_t place = half == 1 ? (size_t)(row - column + 1) * size + column : (size_t)column * leading + 2 * half + row - column;
        entries[place] = row < 0 || row >= size ? 0 : band_entry(row, column, half);
      }
    }
    double started = now();
    if (half == 1) dgtsv_(&size, &one, entries + 2 * size, entries + size, entries + 1, rhs, &size, &status);
    else dgbsv_(&size, &half, &half, &one, entries, &leading, pivots, rhs, &size, &status);
    double seconds = now() - started;
    if (seconds < best) best = seconds;
  }
  report(best, rhs, size);
}

int main(int count, char **arguments) {
  if (count == 4 && !strcmp(arguments[1], "band")) band(atoi(arguments[2]), atoi(arguments[3]));
  else if (count == 3) sparse(atoi(arguments[2]), !strcmp(arguments[1], "cholmod"));
  else return 2;
  return 0;
}
