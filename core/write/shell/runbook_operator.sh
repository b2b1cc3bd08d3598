# shellcheck shell=sh

# config_arrived NODE NAME: prints yes or no.
config_arrived() {
    if manager_sees "$1" "$2" >/dev/null 2>&1; then echo yes; else echo no; fi
}
