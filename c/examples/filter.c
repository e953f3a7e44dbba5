/* Compresses standard input to standard output, or restores it with -d. */
#include <stdio.h>
#include <string.h>
#include <wordpack.h>

int main(int argc, char **argv) {
    static char from[1 << 17], to[1 << 17];
    wpk_stream *stream = argc > 1 && strcmp(argv[1], "-d") == 0 ? wpk_decoder_new() : wpk_encoder_new();
    const char *error = NULL;

    while (!error && !feof(stdin)) {
        wpk_input in = {from, fread(from, 1, sizeof from, stdin), 0};
        int status = WPK_AGAIN;
        if (ferror(stdin))
            error = "cannot read";
        while (!error && status == WPK_AGAIN) {
            wpk_output out = {to, sizeof to, 0};
            status = wpk_code(stream, &out, &in, feof(stdin) ? WPK_FINISH : WPK_CONTINUE);
            if (fwrite(to, 1, out.pos, stdout) < out.pos || fflush(stdout) != 0)
                error = "cannot write";
            else if (status < 0)
                error = wpk_last_error(stream);
        }
    }

    if (error)
        fprintf(stderr, "filter: %s\n", error);
    wpk_free(stream);
    return error != NULL;
}
