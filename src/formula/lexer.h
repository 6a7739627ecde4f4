/* Cuts a formula into tokens, in whichever notation it was typed, and points at mistakes. */
#ifndef DYNBC_FORMULA_LEXER_H
#define DYNBC_FORMULA_LEXER_H

#include <stddef.h>

#include "base/status.h"

enum { LONGEST_NAME = 63 };

typedef enum { TOKEN_END, TOKEN_NUMBER, TOKEN_NAME, TOKEN_SYMBOL } TokenKind;

typedef struct {
    TokenKind kind;
    const char *start, *end;         /* as typed */
    char spelling[LONGEST_NAME + 1]; /* canonical: "^" for "**", "pi" for "PI", "0.1" for "1d-1" */
    double number;
} Token;

/* Reads the token at or after `from`, which points into `text`. */
Status token_read(const char *text, const char *from, Token *token);

/* The length of the name at the start of `text`, or 0. */
size_t name_length(const char *text);

static inline bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

/* Refuses the formula `text` because of what stands at `place`. */
#define REFUSE_AT(text, place, ...)                                                                \
    (set_message(__VA_ARGS__), point_message_at(text, place), DYNBC_BAD_INPUT)
void point_message_at(const char *text, const char *place);

#endif
