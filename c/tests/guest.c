/* Threads may code at once, and a freed stream leaves nothing behind. It needs Linux and AddressSanitizer. */

#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <time.h>

#include "support.h"

size_t __sanitizer_get_current_allocated_bytes(void);

static int lines_with(const char *path, const char *words) {
    char line[256];
    int count = 0;
    FILE *file = fopen(path, "r");
    CHECK(file);
    while (fgets(line, sizeof line, file))
        count += strstr(line, words) != NULL;
    fclose(file);
    return count;
}

static int is_alone(void) {
    return lines_with("/proc/self/status", "Threads:\t1\n");
}

/* The kernel counts a thread for a moment after it has been joined. */
static int is_soon_alone(void) {
    struct timespec pause = {0, 10000000};
    for (int tries = 0; tries < 500 && !is_alone(); tries++)
        nanosleep(&pause, NULL);
    return is_alone();
}

static void abandon(wpk_stream *stream, bytes input) {
    bytes output = {NULL, 0};
    CHECK(run(with(stream, WPK_THREADS, 3), input, 50000, 50000, WPK_CONTINUE, &output) == WPK_OK);
    CHECK(!is_alone());
    wpk_free(stream);
    CHECK(is_soon_alone());
    free(output.data);
}

static void nothing_is_left_behind(void) {
    bytes plain = log_lines(1000000), start = {plain.data, 5000};
    size_t before = __sanitizer_get_current_allocated_bytes();
    bytes coded = through(with(wpk_encoder_new(), WPK_BLOCK_SIZE, 300000), plain, 50000, 50000, WPK_OK);
    abandon(with(wpk_encoder_new(), WPK_BLOCK_SIZE, 300000), plain);
    abandon(wpk_decoder_new(), coded);
    free(through(wpk_encoder_new(), start, 500, 500, WPK_OK).data);
    free(compressed(start, WPK_DEFAULT_LEVEL).data);
    free(coded.data);
    /* The C library keeps a few words of each thread that has ended, for the next. */
    CHECK(__sanitizer_get_current_allocated_bytes() < before + 8192);
    /* The library's own mappings ask for huge pages. */
    CHECK(lines_with("/proc/self/smaps", " hg") == 0);
    free(plain.data);
}

static void *compress_log(void *result) {
    bytes plain = log_lines(100000);
    *(bytes *)result = compressed(plain, WPK_DEFAULT_LEVEL);
    free(plain.data);
    return NULL;
}

static void threads_code_at_once(void) {
    pthread_t threads[4];
    bytes results[COUNT(threads)], expected;
    compress_log(&expected);
    for (size_t index = 0; index < COUNT(threads); index++)
        CHECK(pthread_create(&threads[index], NULL, compress_log, &results[index]) == 0);
    for (size_t index = 0; index < COUNT(threads); index++) {
        CHECK(pthread_join(threads[index], NULL) == 0 && are_equal(results[index], expected));
        free(results[index].data);
    }
    free(expected.data);
}

int main(void) {
    nothing_is_left_behind();
    threads_code_at_once();
    return 0;
}
