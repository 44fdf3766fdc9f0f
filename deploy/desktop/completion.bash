# shellcheck shell=bash
# Completion for mopsus. Returning without an offer makes Bash complete a file name.
_mopsus() {
  local at command='' words='' current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  for ((at = 1; at < COMP_CWORD; at++)); do
    if [[ ! $command && ${COMP_WORDS[at]} != [-=]* && ${COMP_WORDS[at - 1]} != --data && ${COMP_WORDS[at - 1]} != = ]]; then
      command=${COMP_WORDS[at]}
    fi
  done
  COMPREPLY=()
  case $command:$previous:$current in
    *:--data:*) return ;;
    :*:-*) words='--data --json --help' ;;
    :* | help:*) words='@commands@' ;;
    # @cases@
  esac
  compopt +o default 2>/dev/null
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _mopsus mopsus
