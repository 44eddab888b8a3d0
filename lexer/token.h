/* The tokens of the language. */
#ifndef DLP_LEXER_TOKEN_H
#define DLP_LEXER_TOKEN_H

#include "base/symbols.h"

/* Each kind that the grammar knows, in the grammar's order, with what a message calls it. */
// clang-format off
#define TOKEN_KINDS(X)                                                                             \
    X(NAME, "a name") X(QUOTED, "quoted text") X(VARIABLE, "a variable") X(NUMBER, "a number")     \
    X(HOLE, "a hole") X(QUESTION, "'?'") X(QUERY, "'?-'")                                          \
    X(LPAREN, "'('") X(LBRACKET, "'['") X(LBRACE, "'{'") X(COMMA, "','")                           \
    X(RPAREN, "')'") X(RBRACKET, "']'") X(RBRACE, "'}'")                                           \
    X(IF, "':-'") X(WEIGH, "'::'") X(COLON, "':'") X(SEMICOLON, "';'") X(ARROW, "'->'")            \
    X(EQUAL, "'='") X(UNEQUAL, "'!='") X(LESS, "'<'") X(AT_MOST, "'<='") X(GREATER, "'>'")         \
    X(AT_LEAST, "'>='") X(IS, "'is'") X(IN, "'in'")                                                \
    X(SLASH, "'/'") X(PLUS, "'+'") X(MINUS, "'-'") X(STAR, "'*'") X(SLASHES, "'//'")               \
    X(DOTS, "'..'") X(MOD, "'mod'")                                                                \
    X(AS, "'as'") X(FOR, "'for'") X(FROM, "'from'") X(ON, "'on'") X(OVER, "'over'") X(TO, "'to'")  \
    X(USING, "'using'") X(WHERE, "'where'") X(WITH, "'with'")                                      \
    X(NOT, "'not'") X(INVERSE, "'inverse'") X(AGGREGATE, "an aggregate")                           \
    X(CHECK, "'check'") X(MODELS, "'models'") X(EVALUATE, "'evaluate'") X(FOREIGN, "'foreign'")    \
    X(INCLUDE, "'include'") X(LEARN, "'learn'") X(LOAD, "'load'") X(NETWORK, "'network'")          \
    X(NEURAL, "'neural'") X(PREDICT, "'predict'") X(RETRACT, "'retract'") X(SAVE, "'save'")        \
    X(SEMANTICS, "'semantics'") X(SHOW, "'show'") X(SPLIT, "a split") X(TEMPLATE, "'template'")    \
    X(USE, "'use'") X(WHY, "'why'")                                                                \
    X(DOT, "'.'")

typedef enum TokenKind {
    TOKEN_END,
#define DECLARE(name, description) TOKEN_##name,
    TOKEN_KINDS(DECLARE)
#undef DECLARE
    /* The rest are faults. */
    TOKEN_STRAY,      /* a character that begins no token */
    TOKEN_BAD_BYTE,   /* not UTF-8 */
    TOKEN_BAD_NUMBER, /* digits that run into letters */
    TOKEN_BAD_ESCAPE,
    TOKEN_OPEN_QUOTE, /* up to the end of its line */
    TOKEN_OPEN_COMMENT
} TokenKind;
// clang-format on

/* Two words, so that it travels in registers. */
typedef struct Token {
    const char *text; /* in the source */
    uint64_t length : 47;
    uint64_t plain : 1;   /* ASCII without escapes; of a number, an integer */
    uint64_t kind : 8;    /* a TokenKind */
    uint64_t keyword : 8; /* of a name: the kind that it has where it cannot be a name, or 0 */
} Token;

static inline bool token_is_fault(TokenKind kind)
{
    return kind >= TOKEN_STRAY;
}

/* Whether it is a word that begins a statement. */
static inline bool token_is_command(TokenKind kind)
{
    return kind >= TOKEN_CHECK && kind <= TOKEN_WHY;
}

static inline const char *token_end(Token token)
{
    return token.text + token.length;
}

/* For a kind that the grammar knows: "a name", "','". */
const char *token_description(TokenKind kind);
bool token_spells(Token token, const char *text);

/* What a word or a quotation stands for, unescaped but not normalised. It is a terminated copy. */
char *token_bytes(Arena *arena, Token token, size_t *length);
/* The same in NFC. */
const char *token_text(Arena *arena, Token token, size_t *length);
Value token_symbol(Symbols *symbols, Arena *scratch, Token token);
/* These give false or NO_VALUE for a number that is out of range. */
bool token_real(Arena *scratch, Token token, double *real);
Value token_number(Symbols *symbols, Arena *scratch, Token token);

#endif
