# shellcheck shell=bash
# How the scripts in jobs/ speak to the user.

say() { printf '== %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# If an argument asks for help, prints the comment at the top of the script and exits.
show_help_if_asked() {
  [[ " $* " =~ \ (-h|--help)\  ]] || return 0
  sed -n '1d; /^#/!q; s/^# \?//p' "$0"
  exit 0
}
