/* A service: it trains a dictionary, and codes messages on threads that share it, through streams that are reset. */

#include <pthread.h>

#include "support.h"

enum { MESSAGES = 500, LEN = 90 };

static bytes text;
static wpk_dictionary *dictionary;

static bytes message(size_t number) {
    return (bytes){text.data + number * LEN, LEN};
}

static wpk_stream *primed(wpk_stream *stream) {
    CHECK(wpk_set_dictionary(stream, dictionary) == WPK_OK);
    return stream;
}

static bytes again(wpk_stream *stream, bytes input, int status) {
    bytes output = {NULL, 0};
    CHECK(wpk_reset(stream) == WPK_OK && *wpk_last_error(stream) == 0);
    CHECK(run(stream, input, 1000, 7, WPK_FINISH, &output) == status);
    return output;
}

static void *serve(void *streams) {
    wpk_stream *encoder = ((wpk_stream **)streams)[0], *decoder = ((wpk_stream **)streams)[1];
    for (size_t number = MESSAGES; number < 2 * MESSAGES; number++) {
        bytes coded = again(encoder, message(number), WPK_OK);
        uint64_t len = 0;
        CHECK(wpk_plain_len(coded.data, coded.len, &len) == WPK_OK && len == LEN && coded.len < LEN / 2);
        if (number % 3 == 0)
            CHECK(again(decoder, (bytes){coded.data, coded.len - 1}, WPK_ERROR_TRUNCATED).len == 0);
        bytes restored = again(decoder, coded, WPK_OK);
        CHECK(are_equal(restored, message(number)));
        free(coded.data);
        free(restored.data);
    }
    wpk_free(encoder);
    wpk_free(decoder);
    return NULL;
}

int main(void) {
    size_t lens[MESSAGES], room = 5;
    for (size_t number = 0; number < MESSAGES; number++)
        lens[number] = LEN;
    text = log_lines(2 * MESSAGES * LEN);
    bytes file = allocate(4000);
    CHECK(wpk_train(text.data, lens, MESSAGES, file.data, &room) == WPK_ERROR_ROOM && room == 0);
    CHECK(wpk_train(text.data, NULL, MESSAGES, file.data, &room) == WPK_ERROR_USAGE);
    CHECK(wpk_train(text.data, lens, MESSAGES, file.data, &file.len) == WPK_OK && file.len <= 4000);
    CHECK(wpk_dictionary_new(file.data, file.len - 1, &dictionary) == WPK_ERROR_DICTIONARY && !dictionary);
    CHECK(wpk_dictionary_new(file.data, file.len, NULL) == WPK_ERROR_USAGE);
    CHECK(wpk_dictionary_new(file.data, file.len, &dictionary) == WPK_OK);
    free(file.data);

    bytes coded = through(primed(wpk_encoder_new()), message(0), 1000, 1000, WPK_OK);
    CHECK(through(wpk_decoder_new(), coded, 1000, 1000, WPK_ERROR_DICTIONARY).len == 0);
    CHECK(wpk_plain_len(coded.data, coded.len, NULL) == WPK_ERROR_USAGE && strchr(wpk_version(), '.'));
    free(coded.data);

    pthread_t threads[3];
    wpk_stream *streams[3][2];
    for (int index = 0; index < 3; index++)
        streams[index][0] = primed(wpk_encoder_new()), streams[index][1] = primed(wpk_decoder_new());
    wpk_dictionary_free(dictionary);
    for (int index = 0; index < 3; index++)
        CHECK(pthread_create(&threads[index], NULL, serve, streams[index]) == 0);
    for (int index = 0; index < 3; index++)
        CHECK(pthread_join(threads[index], NULL) == 0);
    free(text.data);
    return 0;
}
