#!/bin/sh
# Runs the examples in the manual and the README: each line of a literal block that starts with
# "migplan". A document's examples run in order, beside scenarios/ and tests/data/examples/*.
# shellcheck source=tests/cli/lib.sh
. "$TOP/tests/cli/lib.sh"

# It sees every migplan of a pipeline. The interface has run if all that it lacked was a terminal.
mkdir bin
cat >bin/migplan <<'END'
#!/bin/sh
[ "${1-}" != bench ] || set -- "$@" --cases 1 --wpm-cases 0
"$MIGPLAN" "$@" 2>"$HOME/message.$$"
code=$?
[ $code -le 1 ] || grep -q 'needs a terminal' "$HOME/message.$$" ||
    echo "exit code $code: $(cat "$HOME/message.$$")" >>"$HOME/faults"
END
chmod +x bin/migplan
PATH=$scratch/bin:$PATH
: >faults

literal_lines() {
    case $1 in
    *.md) awk '/^ *```/ { inside = /```sh$/; next } inside' "$1" ;;
    *)
        sed '/^\.Sh SYNOPSIS/,/^\.Sh/d' "$1" |
            awk '/^\.(Ed|EE|fi)/ { inside = 0 } inside; /^\.(Bd -literal|EX|nf)/ { inside = 1 }
                sub(/^\.Dl /, "")' | sed 's/\\-/-/g; s/\\&//g; s/\\(aq/'\''/g; s/\\e/\\/g'
        ;;
    esac
}

total=0
for document in "$TOP"/man/*.[1-9] "$TOP"/*.md; do
    case $document in *guide.7) continue ;; esac # it has a test of its own
    literal_lines "$document" | sed -e :a -e '/\\$/{N;s/\\\n//;ba' -e '}' |
        sed -n 's/^ *\(\$ \)\{0,1\}\(migplan\( .*\)\{0,1\}\)$/\2/p' >examples
    rm -rf work
    mkdir work
    ln -s "$TOP/scenarios" work/scenarios
    [ ! -d "$TOP/tests/data/examples" ] || cp "$TOP"/tests/data/examples/* work
    chmod -R u+w work
    while IFS= read -r example; do
        echo "${document##*/}: $example"
        exits 0 sh -c "cd work && $example" </dev/null
        [ ! -s faults ] || fail "$(cat faults)"
        total=$((total + 1))
    done <examples
done
[ $total -ge 5 ] || fail "only $total examples were found"
