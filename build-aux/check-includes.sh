#!/bin/sh
# check-includes.sh [TOP]: checks that the includes of core/ and tui/ all run one way.
#
# A module is a header and the .c files that implement it: the one with its name, and any other that
# defines a function that it declares. Neither modules nor folders may depend on each other in a
# cycle. core/ may not include tui/, and only tui/term may include curses.
set -eu
cd "${1:-.}"
LC_ALL=C
export LC_ALL
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
find core tui -name '*.[ch]' >"$work/files"

# Prints "KIND FROM TO WHY...", where KIND is "modules" or "folders" for a dependency, or "banned".
sort "$work/files" | awk '
    function stem(path) { sub(/\.[ch]$/, "", path); return path }
    function folder(path) { sub(/\/[^\/]*$/, "", path); return path }
    function module(path) {
        for (path = stem(path); path in part_of;)
            path = part_of[path]
        return path
    }
    function read_include(file, line,    target) {
        target = line
        sub(/^[^"<]*["<]/, "", target)
        sub(/[">].*/, "", target)
        if (line ~ /"/ && (folder(file) "/" target) in exists)
            target = folder(file) "/" target
        if (target ~ /(^|\/)n?curses\.h$/ && file !~ /^tui\/term\//)
            print "banned", file, target, "only tui/term may include curses"
        else if (target ~ /^tui\// && file ~ /^core\//)
            print "banned", file, target, "core/ may not include tui/"
        else if (target ~ /(^|\/)\.\.?\//)
            print "banned", file, target, "write the path from the top of the tree"
        else if (target in exists)
            includes[file, target]
    }
    # Relies on the formatting: only a declaration or a definition starts in the first column.
    function read_function(file, line) {
        sub(/\(.*/, "", line)
        sub(/.*[ *]/, "", line)
        if (line !~ /^[a-z]/)
            return
        if (file ~ /\.h$/)
            declared_in[line] = file
        else
            defined_in[line] = file
    }
    { exists[$0]; files[NR] = $0 }
    END {
        for (i = 1; i <= NR; i++) {
            while ((getline line <files[i]) > 0) {
                if (line ~ /^[ \t]*#[ \t]*include/)
                    read_include(files[i], line)
                else if (line ~ /^[A-Za-z_][^=]*\(/ && line !~ /^(static|typedef) /)
                    read_function(files[i], line)
            }
            close(files[i])
        }
        for (name in defined_in) {
            if (name in declared_in && module(defined_in[name]) != module(declared_in[name]))
                part_of[module(defined_in[name])] = module(declared_in[name])
        }
        for (pair in includes) {
            split(pair, ends, SUBSEP)
            why = ends[1] " includes " ends[2]
            if (module(ends[1]) != module(ends[2]))
                print "modules", module(ends[1]), module(ends[2]), why
            if (folder(ends[1]) != folder(ends[2]))
                print "folders", folder(ends[1]), folder(ends[2]), why
        }
    }' >"$work/facts"

# Prints each include of this kind that is part of a cycle: its target leads back to its source.
explain_cycles() {
    awk -v kind="$1" '
        function visit(start, node,    count, next_nodes, i) {
            if ((start, node) in reaches)
                return
            reaches[start, node]
            count = split(successors[node], next_nodes)
            for (i = 1; i <= count; i++)
                visit(start, next_nodes[i])
        }
        $1 == kind { successors[$2] = successors[$2] " " $3; edges[$0] }
        END {
            for (edge in edges) {
                split(edge, field)
                visit(field[3], field[3])
                if ((field[3], field[2]) in reaches)
                    print "    " field[4], field[5], field[6]
            }
        }' "$work/facts" | sort
}

{
    sed -n 's/^banned \([^ ]*\) \([^ ]*\) /\1 includes \2: /p' "$work/facts"
    for kind in modules folders; do
        # Some versions of tsort report a cycle only on standard error, and exit with 0.
        if ! awk -v kind=$kind '$1 == kind { print $2, $3 }' "$work/facts" |
            tsort >/dev/null 2>"$work/cycles" || [ -s "$work/cycles" ]; then
            echo "these includes form a cycle of $kind:"
            explain_cycles $kind
        fi
    done
} >"$work/report"
cat "$work/report" >&2
[ ! -s "$work/report" ]
