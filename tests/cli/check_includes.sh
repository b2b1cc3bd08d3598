#!/bin/sh
# The lint step for includes passes a clean tree, and names the files of each kind of fault.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"

# add FILE LINE
add() {
    mkdir -p "tree/${1%/*}"
    echo "$2" >>"tree/$1"
}

clean_tree() {
    rm -rf tree
    add core/low/a.h 'const char *a_name(void);'
    add core/low/a.c '#include "core/low/a.h"'
    add core/low/b.h '#include "core/low/a.h"'
    add core/high/c.h '#include "core/low/b.h"'
    add core/high/d.h ''
    add tui/term/term.h '#include <curses.h>'
    add tui/main.c '#include "core/high/c.h"'
}

check() {
    exits "$1" sh "$TOP/build-aux/check-includes.sh" tree
}

# rejects FILE HEADER TEXT: a clean tree with that include added.
rejects() {
    clean_tree
    add "$1" "#include $2"
    check 1
    has err "$1 includes"
    has err "$3"
    lacks err tui/main.c
}

clean_tree
check 0
empty err

rejects core/low/a.c '"core/low/b.h"' 'cycle of modules'
has err 'core/low/b.h includes core/low/a.h'
rejects core/low/a.c '"b.h"' 'cycle of modules'
rejects core/low/a.c '"core/high/d.h"' 'cycle of folders'
lacks err 'cycle of modules'
rejects core/low/a.c '"../high/d.h"' 'from the top of the tree'
rejects core/low/a.c '"tui/term/term.h"' 'core/ may not include tui/'
rejects core/low/a.c '<curses.h>' 'only tui/term'
rejects tui/view/view.c '<ncursesw/ncurses.h>' 'only tui/term'

# A file joins a header's module by defining one of its functions.
clean_tree
add core/low/more.c '#include "core/low/b.h"'
check 0
add core/low/more.c 'const char *a_name(void)'
check 1
has err 'core/low/more.c includes core/low/b.h'
