/* What the tests share. Every buffer is on the heap and of its exact size, so that AddressSanitizer sees any overrun. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wordpack.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define COUNT(array) (sizeof(array) / sizeof *(array))

typedef struct {
    unsigned char *data;
    size_t len;
} bytes;

static inline void fail(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: %s\n", file, line, condition);
    abort();
}

static inline bytes allocate(size_t len) {
    bytes result = {malloc(len), len};
    CHECK(result.data || len == 0);
    return result;
}

static inline void append(bytes *all, const void *data, size_t len) {
    if (len > 0) {
        CHECK((all->data = realloc(all->data, all->len + len)));
        memcpy(all->data + all->len, data, len);
        all->len += len;
    }
}

static inline int starts_with(bytes all, bytes start) {
    return start.len <= all.len && (start.len == 0 || memcmp(all.data, start.data, start.len) == 0);
}

static inline int are_equal(bytes a, bytes b) {
    return a.len == b.len && starts_with(a, b);
}

static inline unsigned next_random(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (unsigned)(*state >> 33);
}

static inline bytes noise(size_t len) {
    bytes result = allocate(len);
    uint64_t state = 1;
    for (size_t place = 0; place < len; place++)
        result.data[place] = (unsigned char)next_random(&state);
    return result;
}

static inline bytes log_lines(size_t len) {
    bytes result = allocate(len);
    uint64_t state = 2;
    for (size_t place = 0, number = 0; place < len; number++) {
        char line[80];
        size_t count = (size_t)sprintf(line, "%zu GET /items/%u 200\n", number, next_random(&state) % 5000);
        count = count < len - place ? count : len - place;
        memcpy(result.data + place, line, count);
        place += count;
    }
    return result;
}

static inline bytes compressed(bytes plain, int level) {
    bytes coded = allocate(wpk_compress_bound(plain.len));
    CHECK(wpk_compress(plain.data, plain.len, coded.data, &coded.len, level) == WPK_OK);
    CHECK((coded.data = realloc(coded.data, coded.len)));
    return coded;
}

/* Gives the stream all of input in pieces, the last with the action, and appends what comes out through that much room. */
static inline int run(wpk_stream *stream, bytes input, size_t piece, size_t room, int action, bytes *output) {
    bytes buffer = allocate(room);
    int status = WPK_OK;
    size_t place = 0;
    do {
        bytes copy = {NULL, 0};
        if (place < input.len)
            append(&copy, input.data + place, piece < input.len - place ? piece : input.len - place);
        place += copy.len;
        wpk_input in = {copy.data, copy.len, 0};
        do {
            wpk_output out = {buffer.data, room, 0};
            status = wpk_code(stream, &out, &in, place < input.len ? WPK_CONTINUE : action);
            CHECK(status != WPK_AGAIN || out.pos == room);
            append(output, buffer.data, out.pos);
        } while (status == WPK_AGAIN);
        CHECK(status != WPK_OK || in.pos == in.len);
        free(copy.data);
    } while (status == WPK_OK && place < input.len);
    free(buffer.data);
    return status;
}

static inline wpk_stream *with(wpk_stream *stream, int option, uint64_t value) {
    CHECK(wpk_set_option(stream, option, value) == WPK_OK);
    return stream;
}

/* Runs a whole stream, which must end with that status, and frees it. */
static inline bytes through(wpk_stream *stream, bytes input, size_t piece, size_t room, int status) {
    bytes output = {NULL, 0};
    CHECK(run(stream, input, piece, room, WPK_FINISH, &output) == status);
    CHECK((status == WPK_OK) == (*wpk_last_error(stream) == 0));
    wpk_free(stream);
    return output;
}
