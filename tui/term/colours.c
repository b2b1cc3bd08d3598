#include "tui/term/colours.h"

enum { NONE = COLOUR_DEFAULT, BLACK, RED, GREEN, YELLOW, BLUE, MAGENTA, CYAN, WHITE };

typedef struct {
    Look rich;
    Look basic;
    Look plain;
} Looks;

#define LOOK(ink_, paper_, ...)                       \
    {                                                 \
        .ink = (ink_), .paper = (paper_), __VA_ARGS__ \
    }
#define BOLD .bold = true
#define THIN .bold = false
#define REVERSE .reverse = true

/* Text colours are mid-tones, which can be read on both dark and light backgrounds. */
/* clang-format off */
static const Looks text_looks[STYLE_FIRST_PAINT] = {
    [STYLE_PLAIN]      = {LOOK(NONE, NONE, THIN), LOOK(NONE, NONE, THIN),    LOOK(NONE, NONE, THIN)},
    [STYLE_MUTED]      = {LOOK(244, NONE, THIN),  LOOK(NONE, NONE, THIN),    LOOK(NONE, NONE, THIN)},
    [STYLE_STRONG]     = {LOOK(NONE, NONE, BOLD), LOOK(NONE, NONE, BOLD),    LOOK(NONE, NONE, BOLD)},
    [STYLE_ACCENT]     = {LOOK(32, NONE, THIN),   LOOK(CYAN, NONE, THIN),    LOOK(NONE, NONE, THIN)},
    [STYLE_HEADING]    = {LOOK(32, NONE, BOLD),   LOOK(MAGENTA, NONE, BOLD), LOOK(NONE, NONE, BOLD)},
    [STYLE_GOOD]       = {LOOK(34, NONE, BOLD),   LOOK(GREEN, NONE, THIN),   LOOK(NONE, NONE, BOLD)},
    [STYLE_WARNING]    = {LOOK(166, NONE, THIN),  LOOK(RED, NONE, THIN),     LOOK(NONE, NONE, THIN)},
    [STYLE_BAD]        = {LOOK(196, NONE, BOLD),  LOOK(RED, NONE, BOLD),     LOOK(NONE, NONE, BOLD)},
    [STYLE_BAR]        = {LOOK(251, 237, THIN),   LOOK(NONE, NONE, REVERSE), LOOK(NONE, NONE, REVERSE)},
    [STYLE_BAR_STRONG] = {LOOK(231, 237, BOLD),   LOOK(NONE, NONE, REVERSE), LOOK(NONE, NONE, REVERSE)},
    [STYLE_SELECTED]   = {LOOK(231, 26, BOLD),    LOOK(WHITE, BLUE, BOLD),   LOOK(NONE, NONE, REVERSE, BOLD)},
    [STYLE_FIELD]      = {LOOK(231, 239, THIN),   LOOK(BLACK, CYAN, THIN),   LOOK(NONE, NONE, .underline = true)},
};

/* The memory row is darker, which separates stacked GPUs. Eight colours have no grey, and white is
 * too bright, so there a faded block has no fill. */
static const struct {
    short ink, compute, memory, basic_ink, basic;
} paints[PAINT_COUNT] = {
    [PAINT_SMALLEST] = {16,  116, 73,  BLACK, CYAN},
    [PAINT_SMALL]    = {16,  150, 107, BLACK, GREEN},
    [PAINT_MEDIUM]   = {16,  222, 179, BLACK, YELLOW},
    [PAINT_LARGE]    = {16,  183, 140, BLACK, MAGENTA},
    [PAINT_LARGEST]  = {16,  217, 174, BLACK, MAGENTA},
                       {16,  187, 144, BLACK, YELLOW},
                       {16,  215, 173, BLACK, YELLOW},
                       {16,  121, 78,  BLACK, GREEN},
                       {16,  212, 169, BLACK, MAGENTA},
                       {16,  191, 148, BLACK, GREEN},
                       {16,  146, 103, BLACK, CYAN},
    [PAINT_LAST_HUE] = {16,  87,  44,  BLACK, CYAN},
    [PAINT_FADED]    = {254, 243, 241, NONE,  NONE},
    [PAINT_REPLICA]  = {16,  111, 69,  BLUE,  WHITE},
    [PAINT_SELECTED] = {231, 27,  26,  WHITE, BLUE},
    [PAINT_LEGAL]    = {231, 28,  22,  BLACK, GREEN},
    [PAINT_WASTEFUL] = {231, 166, 130, BLACK, YELLOW},
    [PAINT_REFUSED]  = {231, 160, 124, WHITE, RED},
};
/* clang-format on */

static Looks paint_looks(Paint paint, Part part)
{
    const bool upper = part == PART_COMPUTE || part == PART_COMPUTE_EDGE;
    const bool in_hand = paint >= PAINT_SELECTED;
    const short shade = (short)(upper ? paints[paint].compute : paints[paint].memory);
    if (part >= PART_COMPUTE_EDGE)
        return (Looks){LOOK(shade, NONE, THIN), LOOK(paints[paint].basic, NONE, THIN),
                       LOOK(NONE, NONE, THIN)};
    return (Looks){LOOK(paints[paint].ink, shade, .bold = in_hand),
                   LOOK(paints[paint].basic_ink, paints[paint].basic,
                        .bold = paints[paint].basic_ink == WHITE,
                        .underline = !upper || paint == PAINT_FADED),
                   LOOK(NONE, NONE, .reverse = in_hand, .underline = !upper)};
}

Look colours_look(Style style, int colours)
{
    const int painted = (int)style - STYLE_FIRST_PAINT;
    const Looks looks = painted < 0
                            ? text_looks[style]
                            : paint_looks((Paint)(painted / PART_COUNT), painted % PART_COUNT);
    /* Direct-colour terminals take a number for RGB, and know only the first eight by index. */
    return colours == 256 ? looks.rich : colours >= 8 ? looks.basic : looks.plain;
}
