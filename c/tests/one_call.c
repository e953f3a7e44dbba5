/* The four functions that need no stream. */

#include "support.h"

static void every_level_restores_within_the_bound(void) {
    const size_t lengths[] = {0, 1, 100, 70000};
    for (size_t index = 0; index < 2 * COUNT(lengths); index++) {
        bytes plain = (index % 2 ? noise : log_lines)(lengths[index / 2]);
        for (int level = 1; level <= 9; level++) {
            bytes coded = compressed(plain, level), restored = allocate(plain.len);
            CHECK(wpk_decompress(coded.data, coded.len, restored.data, &restored.len) == WPK_OK);
            CHECK(are_equal(restored, plain));
            free(coded.data);
            free(restored.data);
        }
        free(plain.data);
    }
    CHECK(wpk_compress_bound(SIZE_MAX - 10) == SIZE_MAX);
}

static void any_lack_of_room_is_an_error(void) {
    bytes plain = log_lines(300), coded = compressed(plain, WPK_DEFAULT_LEVEL);
    CHECK(coded.len < plain.len);
    for (size_t room = 0; room <= plain.len; room++) {
        bytes out = allocate(room);
        int status = wpk_compress(plain.data, plain.len, out.data, &out.len, WPK_DEFAULT_LEVEL);
        CHECK(status == (room < coded.len ? WPK_ERROR_ROOM : WPK_OK) && starts_with(coded, out));
        out.len = room;
        status = wpk_decompress(coded.data, coded.len, out.data, &out.len);
        CHECK(status == (room < plain.len ? WPK_ERROR_ROOM : WPK_OK) && out.len == room && starts_with(plain, out));
        free(out.data);
    }
    free(plain.data);
    free(coded.data);
}

static void every_cut_and_flip_gives_an_error_or_the_bytes(void) {
    bytes plain = log_lines(300), coded = compressed(plain, WPK_DEFAULT_LEVEL), out = allocate(plain.len);
    for (size_t len = 0; len < coded.len; len++) {
        out.len = plain.len;
        CHECK(wpk_decompress(coded.data, len, out.data, &out.len) == WPK_ERROR_TRUNCATED && starts_with(plain, out));
    }
    for (size_t bit = 0; bit < 8 * coded.len; bit++) {
        coded.data[bit / 8] ^= 1 << bit % 8;
        out.len = plain.len;
        int status = wpk_decompress(coded.data, coded.len, out.data, &out.len);
        CHECK(status == WPK_OK ? are_equal(plain, out) : status < 0 && status != WPK_ERROR_INTERNAL);
        CHECK(starts_with(plain, out));
        coded.data[bit / 8] ^= 1 << bit % 8;
    }
    free(plain.data);
    free(coded.data);
    free(out.data);
}

static void wrong_calls_give_a_status(void) {
    char out[100];
    size_t len = sizeof out;
    const int levels[] = {-1, 0, 10};
    for (size_t index = 0; index < COUNT(levels); index++, len = sizeof out)
        CHECK(wpk_compress("a", 1, out, &len, levels[index]) == WPK_ERROR_OPTION && len == 0);
    CHECK(wpk_compress("a", 1, out, NULL, 1) == WPK_ERROR_USAGE);
    CHECK(wpk_decompress("a", 1, out, NULL) == WPK_ERROR_USAGE);
    CHECK(wpk_compress(NULL, 1, out, (len = sizeof out, &len), 1) == WPK_ERROR_USAGE);
    CHECK(wpk_compress("a", SIZE_MAX, out, (len = sizeof out, &len), 1) == WPK_ERROR_USAGE);
    CHECK(wpk_decompress("a", 1, NULL, (len = sizeof out, &len)) == WPK_ERROR_USAGE);
    CHECK(wpk_decompress("plain words", 11, out, (len = sizeof out, &len)) == WPK_ERROR_FORMAT);
    CHECK(wpk_decompress("\xB7WPK\x63\x04\0\0", 8, out, (len = sizeof out, &len)) == WPK_ERROR_UNSUPPORTED);
    CHECK(wpk_compress(NULL, 0, out, (len = sizeof out, &len), 1) == WPK_OK);
    size_t no_room = 0;
    CHECK(wpk_decompress(out, len, NULL, &no_room) == WPK_OK && no_room == 0);
}

static void each_status_has_words_of_its_own(void) {
    for (int status = WPK_ERROR_DICTIONARY; status <= WPK_AGAIN; status++)
        for (int other = status + 1; other <= WPK_AGAIN + 1; other++)
            CHECK(strcmp(wpk_strerror(status), wpk_strerror(other)) != 0);
    CHECK(strcmp(wpk_strerror(WPK_ERROR_DICTIONARY - 1), "unknown status") == 0);
}

int main(void) {
    every_level_restores_within_the_bound();
    any_lack_of_room_is_an_error();
    every_cut_and_flip_gives_an_error_or_the_bytes();
    wrong_calls_give_a_status();
    each_status_has_words_of_its_own();
    return 0;
}
