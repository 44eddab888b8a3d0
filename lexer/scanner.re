/* The scanner, for re2c. The rules know ASCII and the shape of UTF-8; utf8proc says which of the
 * other characters are letters. */
#include "lexer/scanner.h"

#include <string.h>
#include <utf8proc.h>

/*!re2c
    re2c:api:style = free-form;
    re2c:define:YYCTYPE = "unsigned char";
    re2c:define:YYCURSOR = cursor;
    re2c:define:YYLIMIT = scanner->limit;
    re2c:define:YYMARKER = marker;
    re2c:yych:conversion = 1;
    re2c:yyfill:enable = 0;
    re2c:eof = 0;

    digit  = [0-9];
    hex    = [0-9a-fA-F];
    letter = [a-zA-Z0-9_];
    real   = digit+ ("." digit+)? ([eE] [+-]? digit+)?;

    tail = [\x80-\xbf];
    wide = [\xc2-\xdf] tail
         | ("\xe0" [\xa0-\xbf] | [\xe1-\xec\xee\xef] tail | "\xed" [\x80-\x9f]) tail
         | ("\xf0" [\x90-\xbf] | [\xf1-\xf3] tail | "\xf4" [\x80-\x8f]) tail tail;

    code_point     = "\\u" ((hex \ [dD]) hex | [dD] [0-7]) hex hex;
    surrogate_pair = "\\u" [dD] [89abAB] hex hex "\\u" [dD] [c-fC-F] hex hex;
    escape         = "\\" [bfnrt/\\'"] | code_point | surrogate_pair;
*/

typedef enum Letter { LETTER_NONE, LETTER_SMALL, LETTER_CAPITAL, LETTER_INNER } Letter;

/* The part that the character at `*cursor` can play in a word. Moves past it. */
static Letter read_letter(const char **cursor, const char *limit)
{
    int32_t code;
    utf8proc_ssize_t size = utf8proc_iterate((const uint8_t *)*cursor, limit - *cursor, &code);
    if (size <= 0)
        return LETTER_NONE;
    *cursor += size;
    switch (utf8proc_category(code)) {
    case UTF8PROC_CATEGORY_LL:
    case UTF8PROC_CATEGORY_LM:
    case UTF8PROC_CATEGORY_LO:
        return LETTER_SMALL;
    case UTF8PROC_CATEGORY_LU:
    case UTF8PROC_CATEGORY_LT:
        return LETTER_CAPITAL;
    case UTF8PROC_CATEGORY_MN:
    case UTF8PROC_CATEGORY_MC:
    case UTF8PROC_CATEGORY_ND:
        return LETTER_INNER;
    default:
        return code == '_' ? LETTER_INNER : LETTER_NONE;
    }
}

static inline Token cut(Scanner *scanner, const char *start, const char *end, TokenKind kind)
{
    scanner->cursor = end;
    return (Token){.text = start, .length = (size_t)(end - start), .kind = kind, .plain = true};
}

static inline Token not_plain(Token token)
{
    token.plain = false;
    return token;
}

/* The rest of a word that has, or may have, letters beyond ASCII. */
static Token scan_wide_word(Scanner *scanner, const char *start, const char *end, TokenKind kind)
{
    for (const char *next = end; read_letter(&next, scanner->limit) != LETTER_NONE;)
        end = next;
    return not_plain(cut(scanner, start, end, kind));
}

static inline Token finish_word(Scanner *scanner, const char *start, const char *end,
                                TokenKind kind, TokenKind keyword)
{
    if ((unsigned char)*end >= 0x80)
        return scan_wide_word(scanner, start, end, kind);
    Token token = cut(scanner, start, end, kind);
    token.keyword = keyword;
    return token;
}

/* A token that starts beyond ASCII, or does so after a question mark. */
static Token scan_wide(Scanner *scanner, const char *start)
{
    bool hole = *start == '?';
    const char *end = start + hole;
    Letter first = read_letter(&end, scanner->limit);
    if (first != LETTER_SMALL && first != LETTER_CAPITAL)
        return cut(scanner, start, hole ? start + 1 : end, hole ? TOKEN_QUESTION : TOKEN_STRAY);
    TokenKind kind = first == LETTER_SMALL ? TOKEN_NAME : TOKEN_VARIABLE;
    return scan_wide_word(scanner, start, end, hole ? TOKEN_HOLE : kind);
}

static Token first_fault(Token known, const char *start, const char *end, TokenKind kind)
{
    Token found = {.text = start, .length = (size_t)(end - start), .kind = kind};
    return known.text ? known : found;
}

static Token scan_quotation(Scanner *scanner, const char *start)
{
    const char *cursor = start + 1, *marker, *at;
    Token fault = {0};
    bool plain = true;
    for (;;) {
        at = cursor;
        /*!re2c
            ([\x00-\x7f] \ [\\'"\r\n])+ { continue; }
            wide | escape { plain = false; continue; }
            ['"] {
                if (*at != *start)
                    continue;
                if (*cursor != *start)
                    break;
                cursor++;
                plain = false;
                continue;
            }
            "\\" ([ -~] | "u" hex{1,4})? {
                fault = first_fault(fault, at, cursor, TOKEN_BAD_ESCAPE);
                continue;
            }
            [\r\n] { return cut(scanner, start, at, TOKEN_OPEN_QUOTE); }
            $      { return cut(scanner, start, at, TOKEN_OPEN_QUOTE); }
            *      { fault = first_fault(fault, at, cursor, TOKEN_BAD_BYTE); continue; }
        */
    }
    Token token = cut(scanner, start, cursor, TOKEN_QUOTED);
    token.plain = plain;
    return fault.text ? fault : token;
}

#define SIGN(kind) return cut(scanner, start, cursor, TOKEN_##kind)
#define WORD(kind) return finish_word(scanner, start, cursor, TOKEN_##kind, TOKEN_END)
#define KEYWORD(kind) return finish_word(scanner, start, cursor, TOKEN_NAME, TOKEN_##kind)

Token scanner_next(Scanner *scanner)
{
    const char *cursor = scanner->cursor, *marker, *start;
    for (;;) {
        start = cursor;
        /*!re2c
            [ \t\r\n\f\v]+ | "%" [^\r\n]* { continue; }
            "/*" {
                const char *end = memmem(cursor, (size_t)(scanner->limit - cursor), "*" "/", 2);
                if (!end)
                    return cut(scanner, start, scanner->limit, TOKEN_OPEN_COMMENT);
                cursor = end + 2;
                continue;
            }

            "("  { SIGN(LPAREN); }     ")"  { SIGN(RPAREN); }
            "["  { SIGN(LBRACKET); }   "]"  { SIGN(RBRACKET); }
            "{"  { SIGN(LBRACE); }     "}"  { SIGN(RBRACE); }
            ","  { SIGN(COMMA); }      ";"  { SIGN(SEMICOLON); }
            "."  { SIGN(DOT); }        ".." { SIGN(DOTS); }
            ":"  { SIGN(COLON); }      "::" { SIGN(WEIGH); }
            ":-" { SIGN(IF); }         "->" { SIGN(ARROW); }
            "?"  { SIGN(QUESTION); }   "?-" { SIGN(QUERY); }
            "+"  { SIGN(PLUS); }       "-"  { SIGN(MINUS); }
            "/"  { SIGN(SLASH); }      "//" { SIGN(SLASHES); }
            "*"  { SIGN(STAR); }       "\\+" { SIGN(NOT); }
            "<"  { SIGN(LESS); }       ">"  { SIGN(GREATER); }
            "<=" | "=<"                    { SIGN(AT_MOST); }
            ">="                           { SIGN(AT_LEAST); }
            "=" | "==" | "=:="             { SIGN(EQUAL); }
            "!=" | "\\=" | "\\==" | "=\\=" { SIGN(UNEQUAL); }

            "as"        { KEYWORD(AS); }         "check"     { KEYWORD(CHECK); }
            "evaluate"  { KEYWORD(EVALUATE); }   "for"       { KEYWORD(FOR); }
            "foreign"   { KEYWORD(FOREIGN); }    "from"      { KEYWORD(FROM); }
            "in"        { KEYWORD(IN); }         "include"   { KEYWORD(INCLUDE); }
            "inverse"   { KEYWORD(INVERSE); }    "is"        { KEYWORD(IS); }
            "learn"     { KEYWORD(LEARN); }      "load"      { KEYWORD(LOAD); }
            "mod"       { KEYWORD(MOD); }        "models"    { KEYWORD(MODELS); }
            "network"   { KEYWORD(NETWORK); }    "neural"    { KEYWORD(NEURAL); }
            "not"       { KEYWORD(NOT); }        "on"        { KEYWORD(ON); }
            "over"      { KEYWORD(OVER); }       "predict"   { KEYWORD(PREDICT); }
            "retract"   { KEYWORD(RETRACT); }    "save"      { KEYWORD(SAVE); }
            "semantics" { KEYWORD(SEMANTICS); }  "show"      { KEYWORD(SHOW); }
            "template"  { KEYWORD(TEMPLATE); }   "to"        { KEYWORD(TO); }
            "use"       { KEYWORD(USE); }        "using"     { KEYWORD(USING); }
            "where"     { KEYWORD(WHERE); }      "why"       { KEYWORD(WHY); }
            "with"      { KEYWORD(WITH); }
            "train" | "valid" | "test"               { KEYWORD(SPLIT); }
            "count" | "sum" | "min" | "max" | "mean" { KEYWORD(AGGREGATE); }

            [a-z] letter*        { WORD(NAME); }
            [A-Z_] letter*       { WORD(VARIABLE); }
            "?" [a-zA-Z] letter* { WORD(HOLE); }
            "?"? wide            { return scan_wide(scanner, start); }
            ['"]                 { return scan_quotation(scanner, start); }

            digit+       { SIGN(NUMBER); }
            real         { return not_plain(cut(scanner, start, cursor, TOKEN_NUMBER)); }
            real letter+ { SIGN(BAD_NUMBER); }

            [\x80-\xff] { SIGN(BAD_BYTE); }
            *           { SIGN(STRAY); }
            $           { SIGN(END); }
        */
    }
}

Scanner scanner_new(const char *text, size_t length)
{
    Scanner scanner = {text, text + length};
    if (strncmp(scanner.cursor, "\xef\xbb\xbf", 3) == 0)
        scanner.cursor += 3;
    if (strncmp(scanner.cursor, "#!", 2) == 0)
        scanner.cursor += strcspn(scanner.cursor, "\r\n");
    return scanner;
}

bool scanner_is_name(const char *text, size_t length)
{
    Scanner scanner = {text, text + length};
    Token token = scanner_next(&scanner);
    return token.kind == TOKEN_NAME && token.length == length;
}
