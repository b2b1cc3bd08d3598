#!/bin/sh
# deb.sh BUILD-DIRECTORY: makes the Debian package there from a fresh tarball, and prints its path.
set -eu
cd "$1"
make -s dist >&2
version=$(sed -n 's/^PACKAGE_VERSION = //p' Makefile)
rm -rf deb
mkdir deb
tar -xzf "migplan-$version.tar.gz" -C deb
(
    cd "deb/migplan-$version"
    cp -R build-aux/debian .
    cat >debian/changelog <<END
migplan ($version) unstable; urgency=medium

  * Version $version. The git history lists the changes.

 -- $(sed -n 's/^Maintainer: //p' debian/control)  $(date -R -d "@${SOURCE_DATE_EPOCH:-$(date +%s)}")
END
    DEB_BUILD_OPTIONS="terse noautodbgsym ${DEB_BUILD_OPTIONS-}" dpkg-buildpackage \
        --build=binary --no-sign --ignore-builtin-builddeps >&2
)
package=migplan_${version}_$(dpkg --print-architecture).deb
mv "deb/$package" .
rm -rf deb
echo "$PWD/$package"
