# Kubernetes' API without kubectl, which is slow to start.
# shellcheck shell=sh

# api PATH [CURL-OPTION...]
api() {
    path=$1
    shift
    curl -skN -H 'Authorization: Bearer test' "https://127.0.0.1:6443/api/v1/$path" "$@"
}

# merge PATH JSON
merge() {
    api "$1" -X PATCH -H 'Content-Type: application/merge-patch+json' -d "$2"
}

# watch KIND: each object, and then each change. Without a version, a watch that begins in a quiet
# cluster can wait for ever for the server's cache.
watch() {
    api "$1?watch=1&resourceVersion=0"
}
