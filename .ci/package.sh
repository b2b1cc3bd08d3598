#!/bin/sh
# package.sh DIRECTORY: builds the Debian package of a clone, with warnings as errors, as
# DIRECTORY/migplan.deb. The clone is then removed, so that the package cannot lean on it.
set -eu
top=$(cd "$(dirname "$0")/.." && pwd)
if [ -e "$top/.git" ]; then
    git clone -q "file://$top" "$1/source"
else
    echo 'This is not a git checkout, so the package is made from a copy.'
    mkdir "$1/source"
    tar -cf "$1/source.tar" -C "$top" --exclude ./build .
    tar -xf "$1/source.tar" -C "$1/source"
fi
package=$(DEB_BUILD_OPTIONS=werror "$1/source/bootstrap" deb)
# The licence is the owner's to choose.
lintian --allow-root --fail-on error,warning --suppress-tags copyright-without-copyright-notice "$package"
mv "$package" "$1/migplan.deb"
rm -rf "$1/source"
