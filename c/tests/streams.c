/* Encoders and decoders. It makes a file in the current folder. */

#include "support.h"

static void the_buffers_change_nothing(size_t len, size_t block, size_t threads) {
    const size_t sizes[] = {1, 7, 4096, 1 << 20};
    bytes plain = log_lines(len);
    bytes expected = through(with(wpk_encoder_new(), WPK_BLOCK_SIZE, block), plain, len, len + 64, WPK_OK);
    for (size_t piece = len > 10000 ? 2 : 0, first = piece; piece < COUNT(sizes); piece++)
        for (size_t room = first; room < COUNT(sizes); room++) {
            wpk_stream *encoder = with(with(wpk_encoder_new(), WPK_BLOCK_SIZE, block), WPK_THREADS, threads);
            bytes coded = through(encoder, plain, sizes[piece], sizes[room], WPK_OK);
            bytes restored = through(with(wpk_decoder_new(), WPK_THREADS, threads), coded, sizes[piece], sizes[room], WPK_OK);
            CHECK(are_equal(coded, expected) && are_equal(restored, plain));
            free(coded.data);
            free(restored.data);
        }
    free(plain.data);
    free(expected.data);
}

static void a_flush_passes_on_all_so_far(void) {
    wpk_stream *encoder = wpk_encoder_new(), *decoder = wpk_decoder_new();
    bytes plain = log_lines(3000), restored = {NULL, 0};
    for (size_t sent = 0; sent < plain.len; sent += 1000) {
        bytes message = {plain.data + sent, 1000}, coded = {NULL, 0};
        CHECK(run(encoder, message, 300, 1, WPK_FLUSH, &coded) == WPK_OK);
        CHECK(run(decoder, coded, 5, 1, WPK_FLUSH, &restored) == WPK_OK);
        CHECK(restored.len == sent + 1000 && starts_with(plain, restored));
        free(coded.data);
    }
    bytes nothing = {NULL, 0};
    CHECK(run(decoder, nothing, 1, 1, WPK_FINISH, &restored) == WPK_ERROR_TRUNCATED);
    wpk_free(encoder);
    wpk_free(decoder);
    free(plain.data);
    free(restored.data);
}

static void damage_comes_after_the_good_blocks_and_stays(void) {
    bytes plain = log_lines(4000), restored = {NULL, 0};
    bytes coded = through(with(wpk_encoder_new(), WPK_BLOCK_SIZE, 1000), plain, 4000, 4000, WPK_OK);
    wpk_stream *decoder = wpk_decoder_new();
    coded.data[coded.len - 30] ^= 0xFF;
    for (int call = 0; call < 2; call++) {
        CHECK(run(decoder, coded, coded.len, 1, WPK_FINISH, &restored) == WPK_ERROR_DAMAGED);
        CHECK(restored.len == 3000 && starts_with(plain, restored));
        CHECK(strstr(wpk_last_error(decoder), "3000 bytes restored"));
    }
    CHECK(wpk_set_option(decoder, WPK_THREADS, 1) == WPK_ERROR_DAMAGED);
    wpk_free(decoder);
    free(plain.data);
    free(coded.data);
    free(restored.data);
}

static void memory_and_output_can_be_bounded(void) {
    bytes plain = log_lines(500000), coded = compressed(plain, WPK_DEFAULT_LEVEL);
    bytes start = through(with(wpk_decoder_new(), WPK_MAX_OUTPUT, 1234), coded, 999, 999, WPK_ERROR_OUTPUT_LIMIT);
    CHECK(start.len == 1234 && starts_with(plain, start));
    free(through(with(wpk_decoder_new(), WPK_MEMORY, 1 << 20), coded, 999, 999, WPK_ERROR_MEMORY_LIMIT).data);
    free(through(with(wpk_encoder_new(), WPK_MEMORY, 1 << 20), plain, 999, 999, WPK_ERROR_MEMORY_LIMIT).data);
    free(plain.data);
    free(coded.data);
    free(start.data);
}

static wpk_stream *with_reference(wpk_stream *stream, const char *path) {
    CHECK(wpk_set_reference(stream, path) == WPK_OK);
    return stream;
}

static void far_repeats_cost_little(void) {
    bytes plain = noise(100000), twice = {NULL, 0};
    FILE *file = fopen("reference", "wb");
    CHECK(file && fwrite(plain.data, 1, plain.len, file) == plain.len && fclose(file) == 0);
    append(&twice, plain.data, plain.len);
    append(&twice, plain.data, plain.len);
    bytes patch = through(with_reference(wpk_encoder_new(), "reference"), plain, 9999, 99, WPK_OK);
    bytes restored = through(with_reference(wpk_decoder_new(), "reference"), patch, 9, 9999, WPK_OK);
    CHECK(patch.len < 100 && are_equal(restored, plain));
    free(through(wpk_decoder_new(), patch, 9, 9, WPK_ERROR_REFERENCE).data);
    wpk_stream *encoder = with(with(wpk_encoder_new(), WPK_BLOCK_SIZE, 50000), WPK_LONG, 1 << 20);
    bytes coded = through(encoder, twice, 9999, 9999, WPK_OK);
    CHECK(coded.len < plain.len + 200);
    free(plain.data);
    free(twice.data);
    free(patch.data);
    free(restored.data);
    free(coded.data);
}

static void a_wrong_call_leaves_the_stream_as_it_was(void) {
    char room[100], back[100];
    size_t len = sizeof back;
    wpk_stream *stream = with(wpk_encoder_new(), WPK_RSYNCABLE, 1);
    wpk_input in = {"words", 5, 0}, nowhere = {NULL, 5, 0}, beyond = {"words", 5, 6};
    wpk_output out = {room, sizeof room, 0}, no_room = {NULL, 5, 0};
    CHECK(wpk_set_option(stream, 99, 1) == WPK_ERROR_OPTION && strstr(wpk_last_error(stream), "option 99"));
    CHECK(wpk_set_option(stream, WPK_LEVEL, 10) == WPK_ERROR_OPTION && strstr(wpk_last_error(stream), "1 to 9"));
    CHECK(wpk_set_option(stream, WPK_LEVEL, (1ull << 32) + 1) == WPK_ERROR_OPTION);
    CHECK(wpk_set_option(stream, WPK_RSYNCABLE, 2) == WPK_ERROR_OPTION);
    CHECK(wpk_set_option(stream, WPK_LONG, 1 << 20) == WPK_ERROR_OPTION);
    CHECK(wpk_set_option(NULL, WPK_LEVEL, 1) == WPK_ERROR_USAGE);
    CHECK(wpk_set_reference(stream, NULL) == WPK_ERROR_USAGE && wpk_set_reference(NULL, "a") == WPK_ERROR_USAGE);
    CHECK(wpk_code(NULL, &out, &in, WPK_FINISH) == WPK_ERROR_USAGE && *wpk_last_error(NULL));
    CHECK(wpk_code(stream, NULL, &in, WPK_FINISH) == WPK_ERROR_USAGE);
    CHECK(wpk_code(stream, &out, NULL, WPK_FINISH) == WPK_ERROR_USAGE);
    CHECK(wpk_code(stream, &out, &nowhere, WPK_FINISH) == WPK_ERROR_USAGE);
    CHECK(wpk_code(stream, &out, &beyond, WPK_FINISH) == WPK_ERROR_USAGE);
    CHECK(wpk_code(stream, &no_room, &in, WPK_FINISH) == WPK_ERROR_USAGE);
    CHECK(wpk_code(stream, &out, &in, 3) == WPK_ERROR_USAGE && in.pos == 0 && out.pos == 0);

    CHECK(wpk_code(stream, &out, &in, WPK_CONTINUE) == WPK_OK);
    CHECK(wpk_set_option(stream, WPK_LEVEL, 1) == WPK_ERROR_USAGE);
    CHECK(wpk_code(stream, &out, &in, WPK_FINISH) == WPK_OK && wpk_code(stream, &out, &in, WPK_FINISH) == WPK_OK);
    in.pos = 0;
    CHECK(wpk_code(stream, &out, &in, WPK_CONTINUE) == WPK_ERROR_USAGE && in.pos == 0);
    CHECK(wpk_decompress(room, out.pos, back, &len) == WPK_OK && len == 5 && memcmp(back, "words", 5) == 0);
    wpk_free(stream);
    wpk_free(NULL);
}

int main(void) {
    the_buffers_change_nothing(0, 1000, 1);
    the_buffers_change_nothing(3000, 1000, 1);
    the_buffers_change_nothing(300000, 40000, 3);
    a_flush_passes_on_all_so_far();
    damage_comes_after_the_good_blocks_and_stays();
    memory_and_output_can_be_bounded();
    far_repeats_cost_little();
    a_wrong_call_leaves_the_stream_as_it_was();
    return 0;
}
