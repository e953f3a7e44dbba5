/* wordpack: lossless compression for prose, logs and tables. The bytes are those of the wordpack command.
 *
 * Build with:  cc program.c $(pkg-config --cflags --libs wordpack)
 *
 * Threads. Any function may be called from any thread, and any number may run at once, but no two on the same
 * stream. A stream may pass from one thread to another between calls. Input of more than one block, which is up to
 * 16 MiB, is coded on threads of the library's own, one for each core unless WPK_THREADS says otherwise. Those do not
 * survive fork(), so a child must neither use nor free a stream that its parent has begun. They take no signals.
 * A call needs no more than a stack of 64 KiB, and is no cancellation point: pthread_cancel() takes effect after it.
 *
 * Memory. The library keeps no thread and no memory but those of its streams and dictionaries. If the system
 * refuses memory that grows with the input, that is WPK_ERROR_SYSTEM. Only a process that has no room left for a small
 * table is aborted, so the library takes a large buffer only if 8 MiB stay free beside it.
 *
 * Buffers. An input and an output must not overlap. A pointer may be NULL if its length is 0.
 */

#ifndef WORDPACK_H
#define WORDPACK_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Statuses. Errors are negative, and later releases may add more. */
enum {
    WPK_OK = 0,
    WPK_AGAIN = 1,               /* wpk_code() has filled the output, and must be called again with more room */
    WPK_ERROR_USAGE = -1,        /* a null pointer, an unknown action, or a call out of turn */
    WPK_ERROR_OPTION = -2,       /* an unknown option, or a value or a level out of range */
    WPK_ERROR_ROOM = -3,         /* the output does not fit into the buffer of a single call */
    WPK_ERROR_FORMAT = -4,       /* the input is in no format of wordpack's */
    WPK_ERROR_DAMAGED = -5,      /* the input breaks its format, or fails its checksum */
    WPK_ERROR_TRUNCATED = -6,    /* the input ends too early */
    WPK_ERROR_UNSUPPORTED = -7,  /* the input needs a newer wordpack */
    WPK_ERROR_MEMORY_LIMIT = -8, /* going on would exceed WPK_MEMORY */
    WPK_ERROR_OUTPUT_LIMIT = -9, /* going on would exceed WPK_MAX_OUTPUT */
    WPK_ERROR_REFERENCE = -10,   /* the reference is missing, is the wrong one, or has changed */
    WPK_ERROR_SYSTEM = -11,      /* the system refused memory */
    WPK_ERROR_INTERNAL = -12,    /* a fault in wordpack itself */
    WPK_ERROR_DICTIONARY = -13   /* the dictionary is missing, is the wrong one, or is damaged */
};

/* What a status means, in a few words. The text is static, and never NULL. */
const char *wpk_strerror(int status);

/* The library's version, such as "0.4.0". The text is static. */
const char *wpk_version(void);

/* ---- In one call ---- */

/* Levels go from 1, the fastest, to 9, the smallest. */
enum { WPK_DEFAULT_LEVEL = 6 };

/* The most that wpk_compress() makes of in_len bytes, or SIZE_MAX if that is more. */
size_t wpk_compress_bound(size_t in_len);

/* *out_len is the room on entry, and the length on return. After an error it counts what was written before. */
int wpk_compress(const void *in, size_t in_len, void *out, size_t *out_len, int level);

/* Restores .wpk data, and like `wordpack -d` also Unix .Z and mtf data. The room bounds the output. */
int wpk_decompress(const void *in, size_t in_len, void *out, size_t *out_len);

/* What whole .wpk data restores to, by its headers. Made-up ones can claim anything, so bound it before you allocate. */
int wpk_plain_len(const void *in, size_t in_len, uint64_t *len);

/* ---- Dictionaries ---- */

/* What was learned of some texts, for messages of up to 64 KiB and for flushed streams to start from. */
typedef struct wpk_dictionary wpk_dictionary;

/* Makes the bytes of a dictionary from count samples, which lie end to end. *out_len is the most that it may take on
 * entry, and its length on return. 110 KiB is usual. A sample of over 64 KiB is cut into its lines or records. */
int wpk_train(const void *samples, const size_t *lens, size_t count, void *out, size_t *out_len);

/* Loads those bytes, and keeps no pointer to them. After an error *dictionary is NULL. Any number of streams and threads
 * may share a dictionary, and it may be freed before them. */
int wpk_dictionary_new(const void *in, size_t in_len, wpk_dictionary **dictionary);

/* It takes NULL too. */
void wpk_dictionary_free(wpk_dictionary *dictionary);

/* ---- Streams ---- */

/* An encoder or a decoder, for one stream at a time. */
typedef struct wpk_stream wpk_stream;

wpk_stream *wpk_encoder_new(void);
wpk_stream *wpk_decoder_new(void);

/* Waits for the blocks that the stream's threads have begun, and frees all. It takes NULL too. An encoder's output is
 * complete only once WPK_FINISH has given WPK_OK. */
void wpk_free(wpk_stream *stream);

/* Options. A decoder has no use for the last four, and ignores them. */
enum {
    WPK_THREADS = 1,    /* 0, the default, is one for each core. The output does not depend on it */
    WPK_MEMORY = 2,     /* the most bytes to work in, 1 GiB by default. Fewer threads are used before input is refused */
    WPK_MAX_OUTPUT = 3, /* the most bytes to produce. Set it for input that you do not trust */
    WPK_LEVEL = 4,      /* 1 to 9 */
    WPK_BLOCK_SIZE = 5, /* the most plain bytes in a block, up to 16 MiB: the default, but for 8 at level 1 */
    WPK_LONG = 6,       /* also find repeats across blocks, up to this many bytes back: 1 KiB to 1 TiB, or 0 for none */
    WPK_RSYNCABLE = 7   /* 1 keeps a small change to the input small in the output. It does not go with WPK_LONG */
};

/* Options are set before the first wpk_code(). One that is refused leaves the stream as it was. */
int wpk_set_option(wpk_stream *stream, int option, uint64_t value);

/* As --patch-from: the encoder also finds repeats in the file at this path, and the decoder needs the same file. It is
 * opened in this call. An encoder fails if the file is changed, moved or removed before the stream has ended. */
int wpk_set_reference(wpk_stream *stream, const char *path);

/* As -D: the encoder starts from the dictionary, and the decoder needs the same. NULL is for none. It is set as an
 * option is, and does not go with a reference, WPK_LONG or WPK_RSYNCABLE. */
int wpk_set_dictionary(wpk_stream *stream, const wpk_dictionary *dictionary);

/* Starts a new stream with the same options, dictionary and memory, also after an error. Options may then be set again.
 * This is the quick way to code many messages: a short one needs no allocation, and its bytes do not depend on others. */
int wpk_reset(wpk_stream *stream);

/* The bytes from pos to len are still to be read, or to be written. wpk_code() advances pos. */
typedef struct {
    const void *data;
    size_t len;
    size_t pos;
} wpk_input;

typedef struct {
    void *data;
    size_t len;
    size_t pos;
} wpk_output;

/* Actions, and what WPK_OK means after each. */
enum {
    /* All the input is taken. Output may be held back. */
    WPK_CONTINUE = 0,
    /* And all that can be made of it is written. That costs an encoder some seven bytes. */
    WPK_FLUSH = 1,
    /* And the stream has ended. For a decoder, that is the proof that its input was whole. */
    WPK_FINISH = 2
};

/* Codes from in to out, whose lengths may be anything. While it returns WPK_AGAIN, make room in the output, and call it
 * again with the same action and the rest of the input.
 *
 * A decoder writes only bytes that have passed their checksum, and writes all those before it reports damage. After an
 * error other than WPK_ERROR_USAGE, every later call on the stream gives that error, until it is reset. */
int wpk_code(wpk_stream *stream, wpk_output *out, wpk_input *in, int action);

/* The stream's last error in words, with its cause and its place in the input; empty if there was none. It is never
 * NULL, and lasts until the next call on the stream. */
const char *wpk_last_error(const wpk_stream *stream);

#ifdef __cplusplus
}
#endif

#endif
