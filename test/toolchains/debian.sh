# What the unpack scripts share. It needs Debian 12.

# Makes `apt` a command that has lists of its own in $dir, of these suites, and that downloads into $dir/debs.
use_suites() {
  local mirror suite
  mkdir -p "$dir"/{lists/partial,debs/partial}
  mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Release: bookworm' | sort -u | sed -n 1p)
  for suite in "$@"; do
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main"
  done > "$dir/sources.list"
  options=(-qq -o Dir::Etc::SourceList="$dir/sources.list" -o Dir::Etc::SourceParts=- -o Dir::State::Lists="$dir/lists"
    -o Dir::Cache::Archives="$dir/debs" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=)
  apt=(apt-get "${options[@]}")
  "${apt[@]}" update >&2
}
