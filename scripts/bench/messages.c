/* Codes short texts through the C libraries of wordpack, zstd and zlib, with streams that are reset and not made anew.
 *
 * Usage: messages dictionary|flush|alone LEVEL RUNS MESSAGES [SAMPLES]
 *
 * Both files are items in a row, each after its length in four bytes. It prints a line for each library: the bytes that it
 * has made, and the least CPU seconds to encode and to decode. A last line has those for wordpack to train and to load. */

#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <wordpack.h>
#include <zdict.h>
#include <zlib.h>
#include <zstd.h>

enum { ROOM = 32 << 20, MOST_ITEMS = 1 << 20, DICTIONARY_SIZE = 110 << 10, GZIP_WRAPPER = 16 };

typedef struct {
    unsigned char *bytes;
    size_t *lens, count, total;
} items;

/* Codes one item, or if all are one flushed stream then one piece of that. Returns the length of the result. */
typedef size_t coder(const unsigned char *in, size_t len, unsigned char *out, size_t room, int is_new);

static int flushes;
static wpk_stream *wpk_encoder, *wpk_decoder;
static ZSTD_CCtx *zstd_encoder;
static ZSTD_DCtx *zstd_decoder;
static z_stream deflater, inflater;

static void require(int condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "messages: cannot %s\n", what);
        exit(1);
    }
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static items new_items(void) {
    items made = {malloc(ROOM), malloc(MOST_ITEMS * sizeof(size_t)), 0, 0};
    require(made.bytes && made.lens, "get memory");
    return made;
}

static items read_items(const char *path) {
    items all = new_items();
    FILE *file = fopen(path, "rb");
    require(file != NULL, "open a file");
    for (uint32_t len; fread(&len, 4, 1, file) == 1; all.total += all.lens[all.count++] = len)
        require(all.count < MOST_ITEMS && all.total + len < ROOM / 2 && fread(all.bytes + all.total, len, 1, file), "read");
    fclose(file);
    return all;
}

static size_t wpk_step(wpk_stream *stream, wpk_input in, wpk_output out, int is_new) {
    require(!is_new || wpk_reset(stream) == WPK_OK, "reset");
    require(wpk_code(stream, &out, &in, flushes ? WPK_FLUSH : WPK_FINISH) == WPK_OK, wpk_last_error(stream));
    return out.pos;
}

static size_t wpk_encode(const unsigned char *in, size_t len, unsigned char *out, size_t room, int is_new) {
    return wpk_step(wpk_encoder, (wpk_input){in, len, 0}, (wpk_output){out, room, 0}, is_new);
}

static size_t wpk_decode(const unsigned char *in, size_t len, unsigned char *out, size_t room, int is_new) {
    return wpk_step(wpk_decoder, (wpk_input){in, len, 0}, (wpk_output){out, room, 0}, is_new);
}

static size_t zstd_encode(const unsigned char *in, size_t len, unsigned char *out, size_t room, int is_new) {
    ZSTD_outBuffer output = {out, room, 0};
    if (is_new)
        ZSTD_CCtx_reset(zstd_encoder, ZSTD_reset_session_only);
    ZSTD_compressStream2(zstd_encoder, &output, &(ZSTD_inBuffer){in, len, 0}, flushes ? ZSTD_e_flush : ZSTD_e_end);
    return output.pos;
}

static size_t zstd_decode(const unsigned char *in, size_t len, unsigned char *out, size_t room, int is_new) {
    ZSTD_outBuffer output = {out, room, 0};
    if (is_new)
        ZSTD_DCtx_reset(zstd_decoder, ZSTD_reset_session_only);
    ZSTD_decompressStream(zstd_decoder, &output, &(ZSTD_inBuffer){in, len, 0});
    return output.pos;
}

static size_t zlib_step(z_stream *stream, int step(z_streamp, int), const void *in, size_t len, void *out, size_t room) {
    stream->next_in = (Bytef *)in, stream->avail_in = len, stream->next_out = out, stream->avail_out = room;
    step(stream, flushes ? Z_SYNC_FLUSH : Z_FINISH);
    return room - stream->avail_out;
}

static size_t zlib_encode(const unsigned char *in, size_t len, unsigned char *out, size_t room, int is_new) {
    require(!is_new || deflateReset(&deflater) == Z_OK, "reset");
    return zlib_step(&deflater, deflate, in, len, out, room);
}

static size_t zlib_decode(const unsigned char *in, size_t len, unsigned char *out, size_t room, int is_new) {
    require(!is_new || inflateReset(&inflater) == Z_OK, "reset");
    return zlib_step(&inflater, inflate, in, len, out, room);
}

/* Codes all of `in` into `out`, and lowers `seconds` to the time for that. */
static void pass(coder *code, const items *in, items *out, double *seconds) {
    double start = now();
    out->total = 0;
    for (size_t index = 0, offset = 0; index < in->count; offset += in->lens[index++]) {
        size_t room = ROOM - out->total;
        out->lens[index] = code(in->bytes + offset, in->lens[index], out->bytes + out->total, room, !flushes || !index);
        out->total += out->lens[index];
    }
    double time = now() - start;
    out->count = in->count;
    *seconds = *seconds && *seconds < time ? *seconds : time;
}

/* Gives wordpack and zstd each its dictionary. */
static void train(items samples, double seconds[2]) {
    static unsigned char file[DICTIONARY_SIZE];
    size_t len = ZDICT_trainFromBuffer(file, sizeof file, samples.bytes, samples.lens, samples.count);
    require(!ZDICT_isError(len), "train zstd");
    ZSTD_CCtx_loadDictionary(zstd_encoder, file, len);
    ZSTD_DCtx_loadDictionary(zstd_decoder, file, len);

    wpk_dictionary *dictionary;
    double start = now();
    len = sizeof file;
    require(wpk_train(samples.bytes, samples.lens, samples.count, file, &len) == WPK_OK, "train");
    seconds[0] = now() - start;
    require(wpk_dictionary_new(file, len, &dictionary) == WPK_OK, "load");
    seconds[1] = now() - start - seconds[0];
    require(!wpk_set_dictionary(wpk_encoder, dictionary) && !wpk_set_dictionary(wpk_decoder, dictionary), "set it");
    wpk_dictionary_free(dictionary);
}

int main(int count, char **arguments) {
    require(count >= 5 && count == 5 + !strcmp(arguments[1], "dictionary"), "make sense of the arguments");
    flushes = !strcmp(arguments[1], "flush");
    wpk_encoder = wpk_encoder_new(), wpk_decoder = wpk_decoder_new();
    zstd_encoder = ZSTD_createCCtx(), zstd_decoder = ZSTD_createDCtx();
    require(wpk_set_option(wpk_encoder, WPK_LEVEL, atoi(arguments[2])) == WPK_OK, "set the level");
    ZSTD_CCtx_setParameter(zstd_encoder, ZSTD_c_checksumFlag, 1);
    deflateInit2(&deflater, 6, Z_DEFLATED, MAX_WBITS + GZIP_WRAPPER, 8, Z_DEFAULT_STRATEGY);
    inflateInit2(&inflater, MAX_WBITS + GZIP_WRAPPER);
    double preparing[2] = {0}, seconds[3][2] = {{0}};
    if (count == 6)
        train(read_items(arguments[5]), preparing);

    coder *libraries[3][2] = {{wpk_encode, wpk_decode}, {zstd_encode, zstd_decode}, {zlib_encode, zlib_decode}};
    items plain = read_items(arguments[4]), coded = new_items(), restored = new_items();
    size_t sizes[3] = {0};
    for (int run = 0; run < atoi(arguments[3]); run++)
        for (int library = 0; library < 3; library++) {
            pass(libraries[library][0], &plain, &coded, &seconds[library][0]);
            sizes[library] = coded.total;
            /* A flushed stream is read as a file is: in one go. */
            items stored = flushes ? (items){coded.bytes, &coded.total, 1, coded.total} : coded;
            pass(libraries[library][1], &stored, &restored, &seconds[library][1]);
            require(restored.total == plain.total && !memcmp(restored.bytes, plain.bytes, plain.total), "restore");
        }
    for (int library = 0; library < 3; library++)
        printf("%zu %g %g\n", sizes[library], seconds[library][0], seconds[library][1]);
    printf("0 %g %g\n", preparing[0], preparing[1]);
    return 0;
}
