/* A host may load and unload the library, whose path is the argument, as often as it likes. */

#include <dlfcn.h>
#include <pthread.h>

#include "support.h"

#define FIND(name) (*(void **)&name = dlsym(library, "wpk_" #name))

int main(int count, char **arguments) {
    bytes plain = log_lines(40000), coded = allocate(50000);
    pthread_key_t key;
    CHECK(count == 2);
    /* Each round would take one of the 1,024 keys for thread-local data. */
    for (int round = 0; round < 1100; round++) {
        void *library = dlopen(arguments[1], RTLD_NOW);
        wpk_stream *(*encoder_new)(void), *stream;
        int (*set_option)(wpk_stream *, int, uint64_t), (*code)(wpk_stream *, wpk_output *, wpk_input *, int);
        void (*free)(wpk_stream *);
        wpk_input in = {plain.data, plain.len, 0};
        wpk_output out = {coded.data, coded.len, 0};
        CHECK(library && FIND(encoder_new) && FIND(set_option) && FIND(code) && FIND(free));
        stream = encoder_new();
        CHECK(set_option(stream, WPK_LEVEL, 1) == WPK_OK && set_option(stream, WPK_THREADS, 2) == WPK_OK);
        CHECK(set_option(stream, WPK_BLOCK_SIZE, 20000) == WPK_OK && code(stream, &out, &in, WPK_FINISH) == WPK_OK);
        free(stream);
        CHECK(dlclose(library) == 0);
    }
    return pthread_key_create(&key, NULL);
}
