#!/bin/sh
# Runs a command as the program of a tmux pane, and leaves in files its process id, its messages,
# its exit code and the terminal's modes around it. The pane then stays, to be looked at.
stty -g >modes.before
echo 'the screen before'
sh -c 'echo $$ >pid; exec env "$@" 2>messages' sh "$@"
echo $? >code.new
stty -g >modes.after
mv code.new code
exec cat >/dev/null
