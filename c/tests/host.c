/* Hosts that give the library little, or do things behind its back. The argument names the case. It needs Linux. */

#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "support.h"

static void round_trip(bytes plain, int level) {
    bytes coded = compressed(plain, level), again = allocate(plain.len);
    CHECK(wpk_decompress(coded.data, coded.len, again.data, &again.len) == WPK_OK && are_equal(plain, again));
    free(coded.data);
    free(again.data);
}

static void *every_level(void *plain) {
    for (int level = 1; level <= 9; level++)
        for (size_t len = 100; len <= ((bytes *)plain)->len; len *= 60)
            round_trip((bytes){((bytes *)plain)->data, len}, level);
    return NULL;
}

static void stack(void) {
    bytes plain = log_lines(400000);
    pthread_attr_t small;
    pthread_t thread;
    long least = sysconf(_SC_THREAD_STACK_MIN);
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, least > 65536 ? least : 65536) == 0);
    CHECK(pthread_create(&thread, &small, every_level, &plain) == 0 && pthread_join(thread, NULL) == 0);
}

/* In a child with that much address space to spare: 0 if both ways work, and 1 if the system's refusal is reported. */
static int with_spare(size_t spare, bytes plain, bytes coded, int level) {
    int status;
    if (fork() == 0) {
        bytes out = allocate(wpk_compress_bound(plain.len)), again = allocate(plain.len);
        unsigned long pages;
        FILE *sizes = fopen("/proc/self/statm", "r");
        CHECK(sizes && fscanf(sizes, "%lu", &pages) == 1);
        struct rlimit limit = {pages * sysconf(_SC_PAGESIZE) + spare, RLIM_INFINITY};
        CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
        int packing = wpk_compress(plain.data, plain.len, out.data, &out.len, level);
        int restoring = wpk_decompress(coded.data, coded.len, again.data, &again.len);
        CHECK(packing == WPK_OK ? are_equal(out, coded) : packing == WPK_ERROR_SYSTEM);
        CHECK(restoring == WPK_OK ? are_equal(again, plain) : restoring == WPK_ERROR_SYSTEM);
        _exit(packing != WPK_OK || restoring != WPK_OK);
    }
    CHECK(wait(&status) > 0 && WIFEXITED(status));
    return WEXITSTATUS(status);
}

static void memory(void) {
    for (int level = 1; level <= 6; level += 5) {
        bytes plain = log_lines(4000000), coded = compressed(plain, level);
        size_t mib = 1;
        while (with_spare(mib << 20, plain, coded, level))
            CHECK(++mib < 100);
        CHECK(mib > 1);
    }
}

static void signals(void) {
    bytes plain = log_lines(1000000), output = {NULL, 0};
    wpk_stream *stream = with(with(wpk_encoder_new(), WPK_THREADS, 3), WPK_BLOCK_SIZE, 100000);
    sigset_t mask, wanted;
    struct timespec pause = {0, 100000000};
    int taken;
    CHECK(run(stream, plain, 50000, 50000, WPK_FLUSH, &output) == WPK_OK);
    CHECK(sigemptyset(&wanted) == 0 && sigaddset(&wanted, SIGTERM) == 0);
    CHECK(pthread_sigmask(SIG_BLOCK, &wanted, &mask) == 0 && !sigismember(&mask, SIGTERM));
    /* A worker that took it would end the process. */
    CHECK(kill(getpid(), SIGTERM) == 0 && nanosleep(&pause, NULL) == 0);
    CHECK(sigwait(&wanted, &taken) == 0 && taken == SIGTERM);
    wpk_free(stream);
}

static void *code_while_cancelled(void *is_done) {
    bytes plain = log_lines(1000000);
    CHECK(pthread_cancel(pthread_self()) == 0);
    through(with(wpk_encoder_new(), WPK_BLOCK_SIZE, 100000), plain, 50000, 50000, WPK_OK);
    *(int *)is_done = 1;
    pthread_testcancel();
    return NULL;
}

static void cancel(void) {
    pthread_t thread;
    void *result;
    int is_done = 0;
    CHECK(pthread_create(&thread, NULL, code_while_cancelled, &is_done) == 0 && pthread_join(thread, &result) == 0);
    CHECK(is_done && result == PTHREAD_CANCELED);
}

static void reference(void) {
    bytes plain = noise(100000);
    wpk_stream *encoder = wpk_encoder_new(), *decoder = wpk_decoder_new();
    char here[4096];
    FILE *file = fopen("reference", "w");
    CHECK(file && fwrite(plain.data, plain.len, 1, file) == 1 && fclose(file) == 0 && getcwd(here, sizeof here));
    CHECK(wpk_set_reference(encoder, "absent") == WPK_ERROR_REFERENCE && strstr(wpk_last_error(encoder), "absent"));
    CHECK(wpk_set_reference(encoder, "reference") == WPK_OK && wpk_set_reference(decoder, "reference") == WPK_OK);
    CHECK(chdir("/") == 0);
    bytes patch = {NULL, 0};
    CHECK(run(with(encoder, WPK_LEVEL, 3), plain, 50000, 50000, WPK_FINISH, &patch) == WPK_OK && patch.len < 100);
    CHECK(chdir(here) == 0 && unlink("reference") == 0);
    CHECK(are_equal(through(decoder, patch, 50, 50000, WPK_OK), plain));
}

int main(int count, char **arguments) {
    const char *names[] = {"stack", "memory", "signals", "cancel", "reference"};
    void (*cases[])(void) = {stack, memory, signals, cancel, reference};
    for (size_t index = 0; index < COUNT(names); index++)
        if (count == 2 && strcmp(arguments[1], names[index]) == 0)
            return cases[index](), 0;
    return 2;
}
